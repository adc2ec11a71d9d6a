#include "geometry/resampling.hpp"

#include "geometry/image_tools.hpp"
#include "runtime/numbers.hpp"

#include <utility>

namespace monoscat {
namespace {

/// A cell is on an outline if a neighbour has less than this share of the largest one, or the other
/// sign.
constexpr double empty_share = 0.1;

} // namespace

Matrix places_on(const Grid& from, const Grid& to) {
  Matrix places(to.size(), to.dimension());
  Index stride = 1;
  for (int axis = 0; axis < to.dimension(); stride *= to.pixels(axis++)) {
    const double scale = to.extent(axis) / from.extent(axis),
                 offset = (to.lower(axis) - from.lower(axis)) / from.spacing(axis);
    auto lines = places.col(axis).reshaped(stride, to.size() / stride);
    for (Index line = 0; line < lines.cols(); ++line)
      lines.col(line).setConstant((as_real(line % to.pixels(axis)) + 0.5) *
                                      as_real(from.pixels(axis)) / as_real(to.pixels(axis)) *
                                      scale +
                                  offset - 0.5);
  }
  return places;
}

Matrix interpolate(const Grid& grid, const Matrix& table, const Matrix& places) {
  const Index rows = table.rows();
  const std::array last{grid.pixels(0) - 1, grid.pixels(1) - 1, grid.pixels(2) - 1};
  Matrix result = Matrix::Zero(rows, places.rows());
  for (Index place = 0; place < places.rows(); ++place) {
    std::array<Index, 8> cells{0};
    std::array<double, 8> weights{1};
    Index corners = 1, stride = 1;
    for (int axis = 0; axis < places.cols(); corners *= 2, stride *= last[axis++] + 1) {
      const double at = places(place, axis), node = std::floor(at);
      const auto below = static_cast<Index>(node);
      for (Index corner = 0; corner < corners; ++corner) {
        cells[corners + corner] =
            cells[corner] + stride * std::clamp<Index>(below + 1, 0, last[axis]);
        weights[corners + corner] = weights[corner] * (1 - (node + 1 - at));
        cells[corner] += stride * std::clamp<Index>(below, 0, last[axis]);
        weights[corner] *= 1 - (at - node);
      }
    }
    for (Index corner = 0; corner < corners; ++corner)
      for (Index row = 0; row < rows; ++row)
        result(row, place) += weights[corner] * table(row, cells[corner]);
  }
  return result;
}

Vector resample(const Grid& from, const Vector& values, const Grid& to) {
  return interpolate(from, values.transpose(), places_on(from, to)).transpose();
}

SharpImage::SharpImage(Grid grid, const Vector& key, const Matrix& layers)
    : grid_(std::move(grid)), table_(3 * (1 + layers.cols()), layers.rows()) {
  Matrix own(1 + layers.cols(), layers.rows());
  own << key.transpose(), layers.transpose();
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

} // namespace monoscat
