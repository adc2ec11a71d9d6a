// The unknowns of a fit are an image of several channels, one after the other, each with one value
// a cell.
#pragma once

#include "geometry/cells.hpp"

namespace monoscat {

/// An image of this many cells, with a column for each channel.
inline Eigen::Map<const Matrix> channels_of(const Vector& x, Index cells) {
  return {x.data(), cells, x.size() / cells};
}

/// The norm of each cell over the channels.
inline Vector magnitudes(const Grid& grid, const Vector& x) {
  return channels_of(x, grid.size()).rowwise().norm();
}

/// |a - b| over the larger of their norms; 0 if both are empty.
inline double relative_distance(const Vector& a, const Vector& b) {
  const double size = std::max(a.norm(), b.norm());
  return size > 0 ? (a - b).norm() / size : 0;
}

/// Where these cells are in an image, channel after channel.
Cells entries_of(const Cells& cells, Index grid_size, Index channels);

/// Applies an operation on one value a cell to each channel.
Vector by_channel(const Grid& grid, const Vector& x,
                  const std::function<Vector(const Vector&)>& map);
Vector resample_channels(const Grid& from, const Vector& x, const Grid& to);

} // namespace monoscat
