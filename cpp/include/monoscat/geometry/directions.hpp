#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// A quadrature rule on the unit circle or sphere, for both incidence and observation.
class MONOSCAT_API Directions {
public:
  static constexpr Index max_size = 1024;

  /// One unit vector a row, and positive weights that sum to 2 pi in 2D or 4 pi in 3D.
  Directions(Matrix vectors, Vector weights);
  /// The angles 2 pi n / count.
  static Directions circle(Index count);
  /// In 3D: Gauss's rule in the height times even angles around it. It has 2 (degree + 1)^2
  /// directions, each with its opposite, and integrates the products of harmonics up to the degree.
  static Directions gauss_sphere(Index degree);

  int dimension() const { return static_cast<int>(vectors_.cols()); }
  Index size() const { return vectors_.rows(); }
  const Matrix& vectors() const { return vectors_; }
  const Vector& weights() const { return weights_; }

private:
  Matrix vectors_;
  Vector weights_;
};

/// The directions that resolve a ball of this radius: 2 k R in 2D, and (k R)^2 in 3D.
MONOSCAT_API Index required_directions(double k, double radius, int dimension);

} // namespace monoscat
