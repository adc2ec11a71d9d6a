// From a blurred start to sharp bodies, past the resonances that hold up the Gauss-Newton fit.
#pragma once

#include "forward/model.hpp"

namespace monoscat {

/// A contrast between 0 and `limits`, after at most so many steps from `start`. It stops at the
/// relative misfit `enough`.
Vector fit_relaxed(const Measurement& data, const Grid& grid, const ForwardModel& model,
                   const Vector& limits, const Vector& start, int steps, double enough);

} // namespace monoscat
