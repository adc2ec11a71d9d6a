// Operations on one value a cell, for any dimension. Images are zero outside their grid.
#pragma once

#include "geometry/cells.hpp"

namespace monoscat {

/// The next cell along an axis, in the sense +1 or -1; -1 past the edge.
Index neighbour(const Grid& grid, Index cell, int axis, Index sense);

/// The cell that holds a point; -1 outside.
Index cell_at(const Grid& grid, const std::array<double, 3>& point);

/// Where the value is largest among each cell and those that touch it, corners included.
Cells highest_neighbours(const Grid& grid, const Vector& values);

/// The largest value among each cell and those that touch it.
Vector dilate(const Grid& grid, const Vector& values);

/// The least such value.
Vector erode(const Grid& grid, const Vector& values);

/// The mean over the same cells, with the weights 1, 2, 1 along each axis.
Vector blur(const Grid& grid, Vector values);

/// The values, with zero for those up to this share of the largest magnitude.
Vector without_faint(const Vector& values, double share);

/// The side of a square or cube as large as the grid's region.
double mean_width(const Grid& grid);

/// The marked cells, and those that they cut off from the edge of the grid.
Mask fill_holes(const Grid& grid, const Mask& marked);

/// The cells in the convex hull of these, to within a polygon of 16 sides.
Mask hull(const Grid& grid, const Cells& cells);

/// The sets of marked cells that are joined through faces.
std::vector<Cells> components(const Grid& grid, Mask marked);

} // namespace monoscat
