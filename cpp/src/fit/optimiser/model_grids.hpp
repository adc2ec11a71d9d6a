// The grids on which the fit models the medium. They do not depend on the pixels of the image.
#pragma once

#include "fit/problem/problem.hpp"

namespace monoscat {

/// On the same region, with square cells.
Grid grid_of_about(double cells, const Grid& region);

/// For finding the bodies. Throws InputError if it would be too large.
Grid coarse_grid(const Grid& region, double k, double q_min);

/// The coarse grid, with wider cells where faint metal on its own would already stop TM waves.
Grid metal_grid(const Grid& region, double k, double q_min);

/// For starts, which need only lie in the right valley. It is no finer than the coarse one.
Grid start_grid(const Grid& region, double k, double q_min);

/// For their outlines: as fine as the waves in the bodies need, and the time allows.
Grid fine_grid(const Fit& coarse, double k, double q_min);

/// The largest contrast that a grid can model at this wave number.
double resolved_contrast(const Grid& grid, double k);
/// The share of artefacts, together with the solid peaks that the fit's grid hardly resolves.
double suspect_share(const Problem& problem, const Fit& fit);

void move_to(const Grid& grid, Fit& fit);

} // namespace monoscat
