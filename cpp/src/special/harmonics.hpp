// Real circular and spherical harmonics.
#pragma once

#include "runtime/numbers.hpp"

namespace monoscat {

/// Of the degrees from 0 to `highest`.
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

} // namespace monoscat
