// The values of an image between the centres of its cells.
#pragma once

#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// The centres of `to`, one a row, in cells of `from`. The centre of its first cell is at 0.
Matrix places_on(const Grid& from, const Grid& to);

/// Multilinear. The table has a column for each cell, and the result one for each place. Past the
/// edge of the grid, the outermost values go on.
Matrix interpolate(const Grid& grid, const Matrix& table, const Matrix& places);

/// The same for one value a cell, at the centres of another grid.
Vector resample(const Grid& from, const Vector& values, const Grid& to);

/// A cell on an outline is taken to be partly filled at its neighbours' value. A place gets that
/// value if it lies in the filled part, and zero if not. Elsewhere the image is interpolated.
class SharpImage {
public:
  /// The columns of `layers` share the outlines of `key`.
  SharpImage(Grid grid, const Vector& key, const Matrix& layers);

  /// With a row for each place, and a column for each layer.
  Matrix at(const Matrix& places) const;

private:
  Grid grid_;
  /// The key and the layers: of each cell, of its highest neighbour, and of its lowest.
  Matrix table_;
};

} // namespace monoscat
