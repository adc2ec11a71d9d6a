#pragma once

#include <array>
#include <monoscat/types.hpp>
#include <vector>

namespace monoscat {

/// Indices of some pixels or cells of a grid.
using Cells = std::vector<Index>;

/// A rectangle or box cut into equal pixels. Pixel (ix, iy, iz) has index (iz ny + iy) nx + ix.
class MONOSCAT_API Grid {
public:
  /// The most pixels of an image of a sinogram, and of any other image.
  static constexpr Index max_voxels = Index{1} << 27, max_size = Index{1} << 22;

  /// `region` is xmin, xmax, ymin, ymax[, zmin, zmax]; `pixels` is nx, ny[, nz].
  Grid(const std::vector<double>& region, const std::vector<Index>& pixels);
  /// The same count along every axis.
  Grid(const std::vector<double>& region, Index pixels);

  int dimension() const { return static_cast<int>(region_.size() / 2); }
  const std::vector<double>& region() const { return region_; }
  /// A 2D grid has one pixel along axis 2.
  Index pixels(int axis) const { return pixels_.at(axis); }
  Index size() const { return pixels_[0] * pixels_[1] * pixels_[2]; }
  double lower(int axis) const { return region_.at(2 * static_cast<std::size_t>(axis)); }
  double upper(int axis) const { return region_.at(2 * static_cast<std::size_t>(axis) + 1); }
  double extent(int axis) const { return upper(axis) - lower(axis); }
  double spacing(int axis) const { return extent(axis) / static_cast<double>(pixels(axis)); }
  /// Area in 2D.
  double pixel_volume() const;
  /// Half the diagonal of the region.
  double radius() const;
  Vector centers(int axis) const;

  std::array<Index, 3> position(Index pixel) const {
    return {pixel % pixels_[0], pixel / pixels_[0] % pixels_[1], pixel / (pixels_[0] * pixels_[1])};
  }
  Index index(const std::array<Index, 3>& position) const {
    return (position[2] * pixels_[1] + position[1]) * pixels_[0] + position[0];
  }

private:
  std::vector<double> region_;
  std::array<Index, 3> pixels_{1, 1, 1};
};

} // namespace monoscat
