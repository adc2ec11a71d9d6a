// From the layers of a wide image to their values at the centres of other cells on its region.
#pragma once

#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// For an image that has no frequencies beyond those of its cells.
Vector sample_smoothly(const Grid& grid, const Vector& x, const Grid& pixels);

/// For a piecewise constant image, whose cells on an edge are partly filled from both sides.
Vector sample_steps(const Grid& grid, const Vector& x, const Grid& pixels);

} // namespace monoscat
