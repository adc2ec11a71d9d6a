// Whether the antennas surround the scatterer.
#pragma once

#include "data/outgoing_waves.hpp"

#include <monoscat/doubt.hpp>

namespace monoscat {

/// A doubt if the sources, the receivers or the angles between them leave a wide gap, as seen from
/// the centre of this enclosure. A scatterer that is many wavelengths wide needs no echoes.
std::optional<Doubt> judge_aperture(const Measurement& data, const Enclosure& enclosure);

} // namespace monoscat
