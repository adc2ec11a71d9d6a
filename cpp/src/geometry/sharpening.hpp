// How an image with sharp edges passes to other cells. A cell on an edge is partly filled from both
// sides, and plain resampling would keep that blur.
#pragma once

#include "geometry/resampling.hpp"

namespace monoscat {

/// A cell on an outline is taken to be partly filled at its neighbours' value. A place gets that
/// value if it lies in the filled part, and zero if not. Elsewhere the image is interpolated.
class SharpImage {
public:
  /// The columns of `channels` share the outlines of `key`.
  SharpImage(Grid grid, const Vector& key, const Matrix& channels);

  /// With a row for each place, and a column for each channel.
  Matrix at(const Matrix& places) const;

private:
  Grid grid_;
  /// The key and the channels: of each cell, of its highest neighbour, and of its lowest.
  Matrix table_;
};

/// For edges between any two values: the channels at the centres of `pixels`, with each edge of the
/// strongest channel made steeper. Both have a row for each cell and a column for each channel.
Matrix steepened(const Grid& grid, const Matrix& channels, const Grid& pixels);

} // namespace monoscat
