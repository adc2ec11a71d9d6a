// Whether the antennas surround the scatterer.
#pragma once

#include <monoscat/doubt.hpp>
#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// A doubt if the sources, the receivers or the angles between them leave a wide gap, as seen from
/// this point. An object with a wide shadow needs no echoes, unless they are asked for.
std::optional<Doubt> judge_aperture(const Measurement& data, const Vector& center,
                                    bool needs_echoes = false);

} // namespace monoscat
