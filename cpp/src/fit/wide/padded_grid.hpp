// The cells on which a wide image is fitted.
#pragma once

#include "experiment/interior.hpp"
#include "geometry/resampling.hpp"
#include "linalg/plane_transform.hpp"

namespace monoscat {

/// A grid on the region, with an empty margin that makes it periodic.
class PaddedGrid {
public:
  /// The cells are no wider than `cell`.
  PaddedGrid(const Grid& region, const Interior& interior, double cell);

  const Grid& grid() const { return grid_; }
  const PlaneTransform& transform() const { return transform_; }
  /// 1 where the image may be other than zero, else 0.
  const Eigen::ArrayXf& inside() const { return inside_; }

  /// From the channels of an image on the grid, and back. Both leave only what is inside.
  Planes pad(const Vector& x) const;
  Vector crop(const Planes& planes) const;

  /// The frequency of each mode, in radians a unit of length, with a column for each axis.
  const Eigen::ArrayX2f& frequencies() const { return frequencies_; }

private:
  Grid grid_;
  PlaneTransform transform_;
  Eigen::ArrayXf inside_;
  Eigen::ArrayX2f frequencies_;
};

/// The channels of a wide image at the centres of other cells on its region. An image that is not
/// sharp has no frequencies beyond those of its cells.
Vector sample_wide_image(const Grid& grid, const Vector& x, bool sharp, const Grid& pixels);

} // namespace monoscat
