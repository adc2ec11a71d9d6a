// Antennas in another host can pass for directive ones, and would then scale the image. The
// curvature of the direct wave's fronts tells the two apart, whatever the gains are.
#pragma once

#include "experiment/experiment.hpp"
#include <optional>

namespace monoscat {

struct FrontCurvature {
  /// The curvature of a reference's wave fronts over that of the stated antennas' direct wave.
  double ratio;
  /// Whether the samples agree on it.
  bool sure;
};

/// Between antennas that face each other. Unset if the antennas are far or too sparse, or the
/// fronts are curved the other way.
std::optional<FrontCurvature> front_curvature(const Experiment& stated,
                                              const ComplexMatrix& reference);

} // namespace monoscat
