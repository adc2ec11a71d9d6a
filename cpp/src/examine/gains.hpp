// Gains that have drifted since the reference, or that were never calibrated, as the samples of an
// unknown object show them.
#pragma once

#include "examine/examine.hpp"
#include "examine/remarks.hpp"

#include <optional>
#include <vector>

namespace monoscat {

struct SteadyGains {
  /// As they would have been recorded without those errors.
  std::vector<Measurement> recorded;
  Nuisances nuisances;
  Remarks remarks;
};

/// The examined samples are those of the recorded ones. Unset unless the gains explain the samples
/// clearly better.
std::optional<SteadyGains> correct_gains(std::vector<Measurement> recorded,
                                         const Examined& examined);

} // namespace monoscat
