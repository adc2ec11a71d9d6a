// The point that the antennas of a rig stand around.
#pragma once

#include "experiment/experiment.hpp"

namespace monoscat {

/// The centre of the ring or sphere of the near antennas. Unset if they surround no point, as far
/// ones and a straight array do not.
std::optional<Vector> surrounded_point(const Experiment& experiment);

} // namespace monoscat
