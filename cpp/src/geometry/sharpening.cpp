#include "geometry/sharpening.hpp"

#include "geometry/image_tools.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// A cell is on an outline if a neighbour has less than this share of the largest one, or the other
/// sign.
constexpr double empty_share = 0.1;
/// An edge is made so many times steeper. More would claim to know its place too well.
constexpr double steepening = 2.5;

} // namespace

SharpImage::SharpImage(Grid grid, const Vector& key, const Matrix& channels)
    : grid_(std::move(grid)), table_(3 * (1 + channels.cols()), channels.rows()) {
  Matrix own(1 + channels.cols(), channels.rows());
  own << key.transpose(), channels.transpose();
  table_ << own, own(all, highest_neighbours(grid_, key)),
      own(all, highest_neighbours(grid_, -key));
}

Matrix SharpImage::at(const Matrix& places) const {
  const Matrix values = interpolate(grid_, table_, places);
  const Index each = table_.rows() / 3;
  Matrix sharp(places.rows(), each - 1);
  for (Index place = 0; place < places.rows(); ++place) {
    const double peak = values(each, place), floor = values(2 * each, place);
    const bool on_outline = floor < empty_share * peak && peak > empty_share * floor,
               filled = 2 * values(0, place) > std::max(peak, 0.0) + std::min(floor, 0.0);
    const Index source = !on_outline ? 0 : filled ? each : 2 * each;
    sharp.row(place) = values.col(place).segment(source + 1, each - 1);
  }
  return sharp;
}

Matrix steepened(const Grid& grid, const Matrix& channels, const Grid& pixels) {
  Index strongest = 0;
  channels.colwise().squaredNorm().maxCoeff(&strongest);
  const Vector key = channels.col(strongest), along_x = pixels.centers(0),
               along_y = pixels.centers(1);
  const Cells highest = highest_neighbours(grid, key), lowest = highest_neighbours(grid, -key);
  Matrix values = interpolate(grid, channels.transpose(), places_on(grid, pixels)).transpose();
  for (Index pixel = 0; pixel < pixels.size(); ++pixel) {
    const auto at = pixels.position(pixel);
    const Index cell = cell_at(grid, {along_x(at[0]), along_y(at[1])}), high = highest[cell],
                low = lowest[cell];
    if (!(key(high) > key(low))) continue;
    const double share = (values(pixel, strongest) - key(low)) / (key(high) - key(low)),
                 steeper = std::clamp(0.5 + steepening * (share - 0.5), 0.0, 1.0);
    values.row(pixel) += (steeper - share) * (channels.row(high) - channels.row(low));
  }
  return values;
}

} // namespace monoscat
