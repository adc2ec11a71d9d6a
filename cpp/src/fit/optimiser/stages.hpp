// From a start to a fit on a coarse grid, through the frequencies from the lowest up.
#pragma once

#include "fit/optimiser/gauss_newton.hpp"

namespace monoscat {

/// Low frequencies have fewer local minima, so they lead. Each round reaches this much higher: a
/// longer stride saves rounds, and risks the next valley.
inline constexpr double frequency_stride = 1.6;

/// Throws InputError if a fit of these experiments would pass a size limit.
void require_fit_fits(const std::vector<ModelledExperiment>& experiments, const Grid& pixels,
                      double q_min);

/// The grid on which starting images are defined.
Grid first_grid(const Problem& problem);
/// With no contrast that this grid cannot model at the problem's highest wave number.
Problem resolved_on(const Grid& grid, Problem problem);

/// A fit above this misfit is far from the data: it is not worth more steps while there are other
/// starts, and never worth a finer grid.
double unpromising_misfit(const Problem& problem);
/// A fit above this misfit is not even worth reshaping, or starting from.
double hopeless_misfit(const Problem& problem);

/// Fits from an image on the first grid. An impatient fit is given up if it is slow to near the
/// noise.
Fit locate(const Problem& problem, const Filling& start, bool patient);

/// Goes on from the fit of another problem, on this one's grid. If that fit lacks some of the data,
/// it is only a start.
Fit resume_fit(const Problem& problem, Fit fit);

/// Takes up to this many steps from a fit's filling, on its grid and with all the data. The fit may
/// be that of another problem.
Fit continue_fit(const Problem& problem, Fit fit, int steps, bool patient = true);

} // namespace monoscat
