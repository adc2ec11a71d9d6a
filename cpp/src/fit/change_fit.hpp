// The refinement inside a known object.
#pragma once

#include "runtime/progress.hpp"
#include "samples/nuisance.hpp"
#include "verdict/fit_verdict.hpp"

#include <monoscat/reconstruct.hpp>

namespace monoscat {

/// Fits a change of the settings' known object to what the data differ by from its samples. The
/// relative far field, if there is one, gives a second start; a plan of that object saves it time.
Refinement fit_change(const std::vector<Measurement>& differences, const Leeways& leeways,
                      const std::optional<FarField>& relative, const Grid& pixels,
                      const std::optional<Plan>& plan, const Settings& settings, Deadline deadline,
                      AntennaCause antennas);

} // namespace monoscat
