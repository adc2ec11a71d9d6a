#include "linalg/sheet_transform.hpp"

#include "linalg/kernels.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// A task takes so many lines through the planes, which lie side by side in memory.
constexpr Index lines_a_task = 64;

Index whole_strips(Index cells) { return (cells + strip_width - 1) / strip_width; }

/// Where the transform leaves each frequency from 0 up.
std::vector<Index> places_in(const LineTables& line) {
  const Index period = 2 * line.half;
  std::vector<Index> places(period);
  for (Index place = 0; place < period; ++place)
    places[(line.signed_frequencies[place] + period) % period] = place;
  return places;
}

} // namespace

Index sheet_length(Index least) { return strip_width * fast_length(whole_strips(least)); }

SheetTables::SheetTables(Index rows, Index columns)
    : down_(sheet_length(columns == 1 ? whole_strips(rows) : rows) / 2),
      across_(sheet_length(columns) / 2) {
  const std::vector<Index> down = places_in(down_), across = places_in(across_);
  for (const Index row : down)
    places_[0].push_back((row - row % strip_width) * length(across) + row % strip_width);
  for (const Index column : across) places_[1].push_back(column * strip_width);
  if (columns > 1) return;

  std::vector<Index> folded;
  for (const Index high : places_[1])
    for (const Index low : places_[0]) folded.push_back(high + low);
  twiddles_.resize(down.size());
  for (Index frequency = 0; frequency < length(down); ++frequency) {
    for (Index lane = 0; lane < strip_width; ++lane)
      set_lane(twiddles_[down[frequency]], lane,
               cis(-2 * pi * as_real(frequency * lane) / as_real(length(folded))));
  }
  places_[0] = std::move(folded);
  places_[1].resize(1);
}

Sheet SheetTables::window(Index rows, Index columns) const {
  const bool folded = !twiddles_.empty();
  return {down_.line<float>(), across_.line<float>(), folded ? twiddles_.data() : nullptr,
          folded ? whole_strips(rows) : rows, whole_strips(columns)};
}

Steps VolumeTransform::period_for(const Steps& least) {
  return {least[0] > 1 ? 2 * fast_length((least[0] + 1) / 2) : 1, sheet_length(least[1]),
          sheet_length(least[2])};
}

VolumeTransform::VolumeTransform(const Steps& period)
    : planes_(period[1], period[2]), size_(period) {
  places_[0].resize(1);
  if (period[0] > 1) {
    places_[0] = places_in(depth_.emplace(period[0] / 2));
    for (Index& place : places_[0]) place *= strip_width;
  }
  for (int axis = 1; axis < 3; ++axis) {
    for (Index frequency = 0; frequency < size_.at(axis); ++frequency) {
      const Index place = planes_.place(axis - 1, frequency), lane = place % strip_width;
      places_.at(axis).push_back((place - lane) * size_[0] + lane);
    }
  }
}

void VolumeTransform::convolve(const Eigen::ArrayXf& symbol, Voxels& volume) {
  const SheetKernels& work = kernels().sheets;
  const Sheet sheet = planes_.window(size_[1], size_[2]);
  const Index lines = planes_.modes() / strip_width;
  // Planes that are a large power of two apart would share one set of the cache.
  const Index stride = lines + 1;
  spectra_.resize(size_[0] * stride);
  const auto transform = [&](bool backward) {
    parallel_for(size_[0], [&](Index plane) {
      Strips scratch(lines);
      work.transform(sheet, backward, parts_of(volume, plane * planes_.modes()),
                     &spectra_[plane * stride], scratch.data());
    });
  };
  transform(false);
  parallel_blocks(lines, depth_ ? lines_a_task : lines, [&](Index first, Index count) {
    Strips scratch(size_[0]);
    for (Index line = first; line < first + count; ++line)
      work.filter_line(depth_ ? depth_->line<float>() : Line<float>{},
                       &symbol(line * size_[0] * strip_width), &spectra_[line], stride,
                       scratch.data());
  });
  transform(true);
}

} // namespace monoscat
