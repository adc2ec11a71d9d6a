#include "fit/problem/channels.hpp"

#include "geometry/resampling.hpp"

namespace monoscat {

Cells entries_of(const Cells& cells, Index grid_size, Index channels) {
  Cells entries;
  entries.reserve(cells.size() * channels);
  for (Index channel = 0; channel < channels; ++channel)
    for (const Index cell : cells) entries.push_back(channel * grid_size + cell);
  return entries;
}

Vector by_channel(const Grid& grid, const Vector& x,
                  const std::function<Vector(const Vector&)>& map) {
  Vector result;
  for (Index first = 0; first < x.size(); first += grid.size()) {
    const Vector channel = map(x.segment(first, grid.size()));
    result.conservativeResize(result.size() + channel.size());
    result.tail(channel.size()) = channel;
  }
  return result;
}

Vector resample_channels(const Grid& from, const Vector& x, const Grid& to) {
  return by_channel(from, x, [&](const Vector& channel) { return resample(from, channel, to); });
}

} // namespace monoscat
