// The slices across a wave, through an object that has turned.
#pragma once

#include "forward/one_way/voxel_box.hpp"

namespace monoscat {

class Slices {
public:
  Slices(const VoxelBox& box, double angle);

  Index count() const { return count_; }
  /// The cells of a slice along the detector's columns.
  Index width() const { return width_; }
  /// Along the columns, the place of a slice's first cell; and along the optical axis, that of the
  /// slice after the last.
  double first() const { return first_; }
  double end() const { return end_; }

  /// Interpolates one slice of a volume, in the order of the box's storage.
  void take(const Voxels& volume, Index slice, Voxels& values) const;
  /// The adjoint, added to the volume.
  void add(const Voxels& values, Index slice, Voxels& volume) const;

private:
  template <class Visit> void for_each_row(Index slice, const Visit& visit) const;

  const VoxelBox& box_;
  Complex turn_;
  Index width_, count_;
  double first_, end_;
};

/// Turns the cells' means into the values at their centres, and with `turned` also undoes the blur
/// of the slices' interpolation. It is its own adjoint.
Voxels sharpened(const VoxelBox& box, const Voxels& means, bool turned);

} // namespace monoscat
