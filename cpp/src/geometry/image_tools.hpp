// Operations on one value a cell, for any dimension. Images are zero outside their grid.
#pragma once

#include "geometry/cells.hpp"

namespace monoscat {

/// The next cell along an axis, in the sense +1 or -1; -1 past the edge.
Index neighbour(const Grid& grid, Index cell, int axis, Index sense);

/// The largest value among each cell and those that touch it, corners included.
Vector dilate(const Grid& grid, Vector values);

/// The sets of marked cells that are joined through faces.
std::vector<Cells> components(const Grid& grid, Mask marked);

/// Multilinear interpolation at the centres of another grid on the same region.
Vector resample(const Grid& from, const Vector& values, const Grid& to);

/// Like resample, but a cell on an outline is taken to be partly filled at its neighbours' value.
/// A centre gets that value if it lies in the filled part, and zero if not.
Vector sample_sharply(const Grid& from, const Vector& values, const Grid& to);

} // namespace monoscat
