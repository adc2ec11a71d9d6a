#include "fit/problem/channels.hpp"

#include "geometry/resampling.hpp"

namespace monoscat {

Cells entries_of(const Cells& cells, Index grid_size, Index layers) {
  Cells entries;
  entries.reserve(cells.size() * layers);
  for (Index layer = 0; layer < layers; ++layer)
    for (const Index cell : cells) entries.push_back(layer * grid_size + cell);
  return entries;
}

Vector by_layer(const Grid& grid, const Vector& x,
                const std::function<Vector(const Vector&)>& map) {
  Vector result;
  for (Index first = 0; first < x.size(); first += grid.size()) {
    const Vector layer = map(x.segment(first, grid.size()));
    result.conservativeResize(result.size() + layer.size());
    result.tail(layer.size()) = layer;
  }
  return result;
}

Vector resample_layers(const Grid& from, const Vector& x, const Grid& to) {
  return by_layer(from, x, [&](const Vector& layer) { return resample(from, layer, to); });
}

} // namespace monoscat
