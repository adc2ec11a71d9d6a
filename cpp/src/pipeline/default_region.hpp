// The grid where the caller gives no region. `pixels` is as in Settings.
#pragma once

#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// The square or cube of this half-width about the origin.
Grid grid_around(double radius, int dimension, const std::vector<Index>& pixels);
/// The box of a known object, with a margin.
Grid grid_over(const Grid& box, const std::vector<Index>& pixels);

} // namespace monoscat
