#include "geometry/angles.hpp"
#include "runtime/require.hpp"
#include "special/gauss.hpp"

#include <monoscat/geometry/directions.hpp>
#include <utility>

namespace monoscat {
namespace {

void require_direction_count(Index count) {
  require(count >= 1, "the number of directions must be positive, got ", count);
  require(count <= Directions::max_size, count, " directions are past the limit of ",
          Directions::max_size);
}

} // namespace

Directions::Directions(Matrix vectors, Vector weights)
    : vectors_(std::move(vectors)), weights_(std::move(weights)) {
  require(dimension() == 2 || dimension() == 3, "directions need 2 or 3 columns, got ",
          dimension());
  require_direction_count(size());
  require(weights_.size() == size(), "there are ", weights_.size(), " weights for ", size(),
          " directions");
  for (Index i = 0; i < size(); ++i) {
    const double norm = vectors_.row(i).norm();
    require(std::abs(norm - 1) < 1e-4, "direction ", i, " is not a unit vector: its length is ",
            norm);
    if (std::abs(norm - 1) > 4 * epsilon) vectors_.row(i) /= norm;
    require_positive(weights_(i), "every quadrature weight");
  }
  require(covers_sphere(weights_, dimension()), "the weights must sum to ", 2 * (dimension() - 1),
          " pi, got ", weights_.sum());
}

Directions Directions::circle(Index count) {
  require_direction_count(count);
  const double step = 2 * pi / as_real(count);
  Matrix vectors(count, 2);
  for (Index n = 0; n < count; ++n)
    vectors.row(n) << std::cos(step * as_real(n)), std::sin(step * as_real(n));
  return {vectors, Vector::Constant(count, step)};
}

Directions Directions::gauss_sphere(Index degree) {
  require(degree >= 0, "the degree must not be negative, got ", degree);
  require_direction_count(ceil_index(2 * square(as_real(degree) + 1)));
  const SphereRule rule(degree + 1);
  return {rule.vectors, rule.weights};
}

Index required_directions(double k, double radius, int dimension) {
  return ceil_index(dimension == 2 ? 2 * k * radius : square(k * radius));
}

} // namespace monoscat
