// The monotonicity test without linearisation. docs/probe.md has its assumptions and its proof.
#pragma once

#include <monoscat/geometry/grid.hpp>
#include <monoscat/samples/far_field.hpp>

namespace monoscat {

/// For every pixel, a radius: no disk or ball about its centre that is as large has a contrast of
/// q_min or more throughout. The data are not examined; `reconstruct` does that.
MONOSCAT_API Vector probe(const FarField& data, const Grid& grid, double q_min,
                          const Progress& progress = {});

/// From those radii, the pixels whose centres may lie in a disk or ball of this radius that has
/// such a contrast throughout, and whose own centre is in the region. The radii may be those of
/// a grid with each pixel cut an odd number of times an axis, which gives a tighter region.
MONOSCAT_API Mask guaranteed_region(const Grid& grid, const Vector& radii, double radius);

} // namespace monoscat
