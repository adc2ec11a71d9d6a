// The antennas as unknowns of the fit, beside the image.
#pragma once

#include "fit/tables/task.hpp"

namespace monoscat {

/// Searches with the nuisance parameters of the task's rig. Where more may be gained, it fits the
/// antennas together with the leader, and searches again.
Fitted fit_with_antennas(const FitTask& task, const RigCalibration& rig);

/// Searches with the stated antennas. If the leader fits poorly, it tries in brief whether other
/// antennas would explain the samples.
Fitted fit_and_test_antennas(const FitTask& task);

} // namespace monoscat
