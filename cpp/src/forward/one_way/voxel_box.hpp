// The cubic cells on which the one-way model works, and how their values are stored.
#pragma once

#include "geometry/cells.hpp"
#include "linalg/sheet_transform.hpp"

namespace monoscat {

/// Here the last axis of a grid is called the depth, x is the width, and y in 3D the height. The
/// height runs fastest in storage, so that a turn about that axis moves whole rows.
class VoxelBox {
public:
  /// Empty cells on every side, into which sharpening and interpolation reach.
  static constexpr Index margin = 2;

  /// Covers the bounds with cells that have a corner at `anchor`. Cells farther than `radius`
  /// from the upright axis through the middle stay empty.
  VoxelBox(const Bounds& bounds, double pitch, const Bounds& anchor, double radius = infinity);

  /// With the margin.
  const Grid& grid() const { return grid_; }
  double pitch() const { return grid_.spacing(0); }
  double radius() const { return radius_; }
  int depth_axis() const { return grid_.dimension() - 1; }
  Index width() const { return grid_.pixels(0); }
  Index height() const { return grid_.dimension() == 3 ? grid_.pixels(1) : 1; }
  Index depth() const { return grid_.pixels(depth_axis()); }
  double middle(int axis) const { return (grid_.lower(axis) + grid_.upper(axis)) / 2; }

  /// The periodic box in which the values are stored. In 2D it has a single plane.
  const Steps& period() const { return period_; }
  Index stored() const { return count_of(period_); }
  /// In storage, from a cell to the next along each axis of the grid.
  Index stride(int axis) const;

  /// With one value for each cell of the grid.
  Vector unpacked(const Eigen::Ref<const Eigen::ArrayXf>& values) const;
  ComplexVector contrast_of(const Voxels& voxels) const;
  /// From an image on any grid, with a second channel unless it is real. `smooth` is as in
  /// cell_means().
  Voxels voxels_of(const Grid& pixels, const ComplexVector& image, bool smooth = true) const;
  /// 1 in the cells that may be filled, and 0 elsewhere.
  Eigen::ArrayXf inside() const;

private:
  template <class Visit> void for_each_cell(const Visit& visit) const;

  Grid grid_;
  double radius_;
  Steps period_;
};

} // namespace monoscat
