#include "geometry/cells.hpp"
#include "runtime/require.hpp"

#include <monoscat/geometry/grid.hpp>

namespace monoscat {

void require_few_pixels(const Grid& grid) {
  require(grid.size() <= Grid::max_size, "the grid has ", grid.size(),
          " pixels, past the limit of ", Grid::max_size);
}

Grid::Grid(const std::vector<double>& region, const std::vector<Index>& pixels) : region_(region) {
  require(region.size() == 4 || region.size() == 6,
          "a region is xmin, xmax, ymin, ymax, and in 3D zmin, zmax; got ", region.size(),
          " numbers");
  require(length(pixels) == dimension(), "a ", dimension(), "D region needs ", dimension(),
          " pixel counts, got ", pixels.size());
  double total = 1;
  for (int axis = 0; axis < dimension(); ++axis) {
    require(std::isfinite(extent(axis)) && extent(axis) > 0, "the region's ", "xyz"[axis],
            " range must be finite and increasing, got ", lower(axis), " to ", upper(axis));
    require(pixels[axis] > 0, "the number of pixels must be positive, got ", pixels[axis]);
    pixels_.at(axis) = pixels[axis];
    total *= as_real(pixels[axis]);
  }
  require(total <= max_voxels, "the grid has ", total, " pixels, past the limit of ", max_voxels);
}

Grid::Grid(const std::vector<double>& region, Index pixels)
    : Grid(region, std::vector<Index>(region.size() / 2, pixels)) {}

double Grid::pixel_volume() const {
  double volume = 1;
  for (int axis = 0; axis < dimension(); ++axis) volume *= spacing(axis);
  return volume;
}

double Grid::radius() const {
  double diagonal = 0;
  for (int axis = 0; axis < dimension(); ++axis) diagonal = std::hypot(diagonal, extent(axis));
  return diagonal / 2;
}

Vector Grid::centers(int axis) const {
  Vector values(pixels(axis));
  for (Index i = 0; i < values.size(); ++i)
    values(i) = lower(axis) + (as_real(i) + 0.5) * spacing(axis);
  return values;
}

} // namespace monoscat
