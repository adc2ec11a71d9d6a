// Real circular and spherical harmonics.
#pragma once

#include "runtime/numbers.hpp"

#include <vector>

namespace monoscat {

/// The number of harmonics of the degrees from 0 to `highest`.
inline Index harmonic_count(int dimension, Index highest) {
  return dimension == 2 ? 2 * highest + 1 : (highest + 1) * (highest + 1);
}

/// Calls visit(degree, value) for the real harmonics at a unit vector. The squares of those of one
/// degree add up to 1.
template <class Visit>
void for_each_harmonic(const Eigen::Vector3d& unit, int dimension, Index highest,
                       const Visit& visit) {
  Complex turn = 1;
  for (Index m = 0; m <= highest; ++m) {
    double below = 0, legendre = 1;
    for (Index n = m; n <= (dimension == 2 ? m : highest); ++n) {
      visit(n, legendre * turn.real());
      if (m > 0) visit(n, legendre * turn.imag());
      const double above =
          (as_real(2 * n + 1) * unit.z() * legendre - std::sqrt(as_real(n * n - m * m)) * below) /
          std::sqrt(as_real((n + 1) * (n + 1) - m * m));
      below = legendre;
      legendre = above;
    }
    turn *= Complex(unit.x(), unit.y()) *
            (dimension == 2 || m == 0 ? 1 : std::sqrt(1 - 0.5 / as_real(m + 1)));
  }
}

/// The degree of each harmonic, when they are listed by degree.
inline std::vector<Index> harmonic_degrees(int dimension, Index highest) {
  std::vector<Index> degrees;
  for (Index n = 0; n <= highest; ++n) degrees.resize(harmonic_count(dimension, n), n);
  return degrees;
}

/// In that order, a row for each vector, and orthonormal on the unit circle or sphere.
inline Matrix harmonics_at(const Matrix& vectors, Index highest) {
  const int dimension = static_cast<int>(vectors.cols());
  Matrix values(vectors.rows(), harmonic_count(dimension, highest));
  std::vector<Index> first(highest + 1, 0);
  Vector norms(highest + 1);
  for (Index n = 0; n <= highest; ++n) {
    if (n > 0) first[n] = harmonic_count(dimension, n - 1);
    norms(n) =
        std::sqrt(as_real(harmonic_count(dimension, n) - first[n]) / (2 * pi * (dimension - 1)));
  }
  for (Index row = 0; row < vectors.rows(); ++row) {
    Eigen::Vector3d unit = Eigen::Vector3d::Zero();
    unit.head(dimension) = vectors.row(row).normalized();
    std::vector<Index> next = first;
    for_each_harmonic(unit, dimension, highest,
                      [&](Index n, double value) { values(row, next[n]++) = norms(n) * value; });
  }
  return values;
}

} // namespace monoscat
