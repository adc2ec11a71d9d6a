#include "fit/wide/sampling.hpp"

#include "fit/problem/channels.hpp"
#include "fit/wide/padded_grid.hpp"
#include "geometry/image_tools.hpp"
#include "geometry/resampling.hpp"

namespace monoscat {
namespace {

/// An edge is made so many times steeper. More would claim to know its place too well.
constexpr double steepening = 2.5;

} // namespace

Vector sample_smoothly(const Grid& grid, const Vector& x, const Grid& pixels) {
  const BandLimiter interpolation(grid, pixels, grid);
  return by_layer(grid, x, [&](const Vector& layer) { return interpolation.apply(layer); });
}

Vector sample_steps(const Grid& grid, const Vector& x, const Grid& pixels) {
  const auto layers = layers_of(x, grid.size());
  Index strongest = 0;
  layers.colwise().squaredNorm().maxCoeff(&strongest);
  const Vector key = layers.col(strongest), along_x = pixels.centers(0),
               along_y = pixels.centers(1);
  const Cells highest = highest_neighbours(grid, key), lowest = highest_neighbours(grid, -key);
  Matrix values = resample_layers(grid, x, pixels).reshaped(pixels.size(), layers.cols());
  for (Index pixel = 0; pixel < pixels.size(); ++pixel) {
    const auto at = pixels.position(pixel);
    const Index cell = cell_at(grid, {along_x(at[0]), along_y(at[1])}), high = highest[cell],
                low = lowest[cell];
    if (!(key(high) > key(low))) continue;
    const double share = (values(pixel, strongest) - key(low)) / (key(high) - key(low)),
                 steeper = std::clamp(0.5 + steepening * (share - 0.5), 0.0, 1.0);
    values.row(pixel) += (steeper - share) * (layers.row(high) - layers.row(low));
  }
  return values.reshaped();
}

} // namespace monoscat
