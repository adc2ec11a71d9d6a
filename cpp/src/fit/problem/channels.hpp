// The unknowns of a fit are an image of several layers, one after the other, each with one value
// a cell.
#pragma once

#include "geometry/cells.hpp"

namespace monoscat {

/// An image of this many cells, with a column for each layer.
inline Eigen::Map<const Matrix> layers_of(const Vector& x, Index cells) {
  return {x.data(), cells, x.size() / cells};
}

/// The norm of each cell over the layers.
inline Vector magnitudes(const Grid& grid, const Vector& x) {
  return layers_of(x, grid.size()).rowwise().norm();
}

/// |a - b| over the larger of their norms; 0 if both are empty.
inline double relative_distance(const Vector& a, const Vector& b) {
  const double size = std::max(a.norm(), b.norm());
  return size > 0 ? (a - b).norm() / size : 0;
}

/// Where these cells are in an image, layer after layer.
Cells entries_of(const Cells& cells, Index grid_size, Index layers);

/// Applies an operation on one value a cell to each layer.
Vector by_layer(const Grid& grid, const Vector& x, const std::function<Vector(const Vector&)>& map);
Vector resample_layers(const Grid& from, const Vector& x, const Grid& to);

} // namespace monoscat
