#include "fit/wide/padded_grid.hpp"

#include "fit/problem/channels.hpp"
#include "geometry/sharpening.hpp"

namespace monoscat {
namespace {

/// The period over the region's width. With less, opposite edges would feel each other.
constexpr double padding = 1.06;

Index period_for(const Grid& grid, int axis) {
  return ceil_index(padding * as_real(grid.pixels(axis))) + 1;
}

} // namespace

PaddedGrid::PaddedGrid(const Grid& region, const Interior& interior, double cell)
    : grid_(region.region(),
            {ceil_index(region.extent(0) / cell), ceil_index(region.extent(1) / cell)}),
      transform_(period_for(grid_, 0), period_for(grid_, 1)),
      inside_(Eigen::ArrayXf::Ones(transform_.period(0) * transform_.period(1))),
      frequencies_(transform_.mode_count(), 2) {
  inside_ = pad(interior.cells_of(grid_).cast<double>());
  for (int axis = 0; axis < 2; ++axis) {
    const double step = 2 * pi / (as_real(transform_.period(axis)) * grid_.spacing(axis));
    for (Index mode = 0; mode < frequencies_.rows(); ++mode)
      frequencies_(mode, axis) = static_cast<float>(step * transform_.frequency(mode).at(axis));
  }
}

Planes PaddedGrid::pad(const Vector& x) const {
  const Index width = grid_.pixels(0);
  const auto channels = channels_of(x, grid_.size());
  Planes planes = Planes::Zero(inside_.size(), channels.cols());
  for (Index row = 0; row < grid_.pixels(1); ++row)
    planes.middleRows(row * transform_.period(0), width) =
        channels.middleRows(row * width, width).cast<float>();
  return planes.array().colwise() * inside_;
}

Vector PaddedGrid::crop(const Planes& planes) const {
  const Index width = grid_.pixels(0);
  Matrix channels(grid_.size(), planes.cols());
  for (Index row = 0, first = 0; row < grid_.pixels(1); ++row, first += transform_.period(0))
    channels.middleRows(row * width, width) =
        (planes.middleRows(first, width).array().colwise() * inside_.segment(first, width))
            .cast<double>();
  return channels.reshaped();
}

Vector sample_wide_image(const Grid& grid, const Vector& x, bool sharp, const Grid& pixels) {
  if (sharp) return steepened(grid, channels_of(x, grid.size()), pixels).reshaped();
  const BandLimiter interpolation(grid, pixels, grid);
  return by_channel(grid, x, [&](const Vector& channel) { return interpolation.apply(channel); });
}

} // namespace monoscat
