// From a blurred start to sharp bodies, past the resonances that hold up the Gauss-Newton fit.
#pragma once

#include "fit/starts/start_data.hpp"

namespace monoscat {

/// An image in the `feasible` cells, with no negative values, after at most `steps` from `start`.
/// It stops at the relative misfit `enough`.
Vector fit_relaxed(const StartModel& on, const Mask& feasible, const Vector& start, int steps,
                   double enough);

} // namespace monoscat
