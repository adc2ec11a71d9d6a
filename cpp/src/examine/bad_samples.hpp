// Spikes and faulty channels are found, and left out.
#pragma once

#include "multipole/outgoing_waves.hpp"

#include <monoscat/doubt.hpp>

namespace monoscat {

struct Screening {
  /// With NaN for exact zeros and bad samples. A complete far field with few bad ones stays
  /// complete: it gets the values that the others imply.
  Measurement data;
  MaskMatrix bad;
  std::optional<Doubt> doubt;
};

/// One for each measurement. A faulty channel shows only at frequencies for which the antennas are
/// many enough, so one that is found at any is left out wherever the other samples do not confirm
/// it. Without an enclosure, one about the rig's centre is searched for.
std::vector<Screening> screen(const std::vector<Measurement>& series,
                              const std::optional<Enclosure>& enclosure);

} // namespace monoscat
