// Antennas in another host can pass for directive ones, and would then scale the image. The
// curvature of the direct wave's fronts tells the two apart, whatever the gains are.
#pragma once

#include "experiment/experiment.hpp"
#include <optional>

namespace monoscat {

/// The curvature of a reference's wave fronts over that of the stated antennas' direct wave,
/// between antennas that face each other. Unset if the antennas are far or too sparse, or the
/// samples do not agree on it.
std::optional<double> front_curvature(const Experiment& stated, const ComplexMatrix& reference);

} // namespace monoscat
