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

/// Without an enclosure, one about the rig's centre is searched for.
Screening screen(const Measurement& data, const std::optional<Enclosure>& enclosure);

} // namespace monoscat
