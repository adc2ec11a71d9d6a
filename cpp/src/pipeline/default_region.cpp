#include "pipeline/default_region.hpp"

#include "geometry/cells.hpp"

namespace monoscat {
namespace {

/// Of a known object's width, on each side. A flaw may stand out of its surface.
constexpr double known_margin = 0.05;

Grid grid_on(const std::vector<double>& region, std::vector<Index> pixels) {
  const int dimension = static_cast<int>(region.size() / 2);
  if (pixels.size() <= 1)
    pixels = std::vector(dimension, pixels.empty() ? default_pixels(dimension) : pixels[0]);
  return {region, pixels};
}

} // namespace

Grid grid_around(double radius, int dimension, const std::vector<Index>& pixels) {
  std::vector<double> region;
  for (int axis = 0; axis < dimension; ++axis) region.insert(region.end(), {-radius, radius});
  return grid_on(region, pixels);
}

Grid grid_over(const Grid& box, const std::vector<Index>& pixels) {
  std::vector<double> region;
  for (int axis = 0; axis < box.dimension(); ++axis) {
    const double margin = known_margin * box.extent(axis);
    region.insert(region.end(), {box.lower(axis) - margin, box.upper(axis) + margin});
  }
  return grid_on(region, pixels);
}

} // namespace monoscat
