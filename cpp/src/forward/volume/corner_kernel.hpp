// Green's function of the finite elements. Their strengths cancel most of the
// host's stiffness, so G must invert that stiffness exactly, also from one corner to the next.
#pragma once

#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// By the steps along the two axes: what that function has beyond the fundamental solution, which
/// for no steps is taken at the distance 1 without its logarithm. Past the table it is zero.
Matrix corner_corrections(const Grid& lattice);

/// The factor on that sum: one over the elements' mass for a wave of this number.
Complex corner_gain(const Grid& lattice, Complex k);

} // namespace monoscat
