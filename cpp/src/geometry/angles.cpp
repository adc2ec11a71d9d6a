#include "geometry/angles.hpp"

#include "runtime/numbers.hpp"

#include <numeric>

namespace monoscat {

Vector angles_of(const Matrix& vectors) {
  Vector angles(vectors.rows());
  for (Index i = 0; i < angles.size(); ++i) {
    const double angle = std::atan2(vectors(i, 1), vectors(i, 0));
    angles(i) = angle < 0 ? angle + 2 * pi : angle;
  }
  return angles;
}

Matrix unit_vectors(const Vector& angles) {
  Matrix vectors(angles.size(), 2);
  for (Index i = 0; i < angles.size(); ++i) {
    vectors(i, 0) = std::cos(angles(i));
    vectors(i, 1) = std::sin(angles(i));
  }
  return vectors;
}

std::optional<Permutation> match_vectors(const Matrix& wanted, const Matrix& among,
                                         double tolerance) {
  if (wanted.rows() != among.rows() || wanted.cols() != among.cols()) return std::nullopt;
  Permutation order(wanted.rows());
  std::iota(order.begin(), order.end(), 0);
  if (wanted == among) return order;
  std::vector<bool> taken(order.size(), false);
  for (Index i = 0; i < wanted.rows(); ++i) {
    const Vector distances = (among.rowwise() - wanted.row(i)).cwiseAbs().rowwise().maxCoeff();
    if (distances.minCoeff(&order[i]) > tolerance || taken[order[i]]) return std::nullopt;
    taken[order[i]] = true;
  }
  return order;
}

bool evenly_spaced(const Matrix& vectors) {
  if (vectors.cols() != 2) return false;
  Vector even(vectors.rows());
  for (Index i = 0; i < even.size(); ++i)
    even(i) = std::atan2(vectors(0, 1), vectors(0, 0)) + 2 * pi * as_real(i) / as_real(even.size());
  return match_vectors(unit_vectors(even), vectors).has_value();
}

bool covers_sphere(const Vector& weights, int dimension) {
  return std::abs(weights.sum() / (2 * (dimension - 1) * pi) - 1) < 1e-4;
}

} // namespace monoscat
