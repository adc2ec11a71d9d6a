// The cells on which a wide image is fitted, and how its values pass to other grids.
#pragma once

#include "experiment/interior.hpp"
#include "linalg/plane_transform.hpp"

namespace monoscat {

/// A grid on the region, with an empty margin that makes it periodic.
class Canvas {
public:
  /// The cells are no wider than `cell`.
  Canvas(const Grid& region, const Interior& interior, double cell);

  const Grid& grid() const { return grid_; }
  const PlaneTransform& transform() const { return transform_; }
  /// 1 where the image may be other than zero, else 0.
  const Eigen::ArrayXf& inside() const { return inside_; }

  /// From the layers of an image on the grid, and back. Both leave only what is inside.
  Planes padded(const Vector& x) const;
  Vector cropped(const Planes& planes) const;

  /// Of each mode, in radians a unit of length, with a column for each axis.
  const Eigen::ArrayX2f& frequencies() const { return frequencies_; }

private:
  Grid grid_;
  PlaneTransform transform_;
  Eigen::ArrayXf inside_;
  Eigen::ArrayX2f frequencies_;
};

/// Samples an image at the centres of other cells, without the frequencies that either grid lacks.
class BandLimiter {
public:
  BandLimiter(const Grid& from, const Grid& to) : BandLimiter(from, to, to) {}
  /// Keeps the frequencies that `from` and `limit` both hold, whatever the cells of `to`.
  BandLimiter(const Grid& from, const Grid& to, const Grid& limit);

  Vector apply(const Vector& image) const { return between(weights_[0], image, weights_[1]); }
  Vector adjoint(const Vector& values) const;
  /// The Laplacian of the same.
  Vector laplacian(const Vector& image) const;
  Vector laplacian_adjoint(const Vector& values) const;

private:
  static Vector between(const Matrix& along_x, const Vector& image, const Matrix& along_y);

  /// For each axis: those of the values, and of their second derivative.
  std::array<Matrix, 2> weights_, bends_;
};

} // namespace monoscat
