// The refinement from magnitudes alone.
#pragma once

#include "examine/magnitudes.hpp"
#include "result/fit_result.hpp"

namespace monoscat {

/// The task's samples are not examined, and its far field is not used. The result has the doubts of
/// the data too.
Result refine_magnitudes(ObjectTask task, AntennaCause antennas);

} // namespace monoscat
