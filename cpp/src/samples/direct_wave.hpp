// Near receivers also hear the sources directly. Scattered fields are without that wave.
#pragma once

#include "samples/samples.hpp"

namespace monoscat {

/// The incident fields at the receivers, which must be near. NaN where one stands at its source.
ComplexMatrix direct_wave(const Experiment& experiment);

/// What to add to the samples for the total field: their reference, or else the direct wave. It is
/// zero for far receivers.
ComplexMatrix incident_part(const Measurement& data);

/// The samples less that wave, if they are the smaller for it.
std::optional<Measurement> less_direct_wave(const Measurement& data);

/// Whether the samples are mostly a multiple of that wave, in either time convention. From all
/// around, no scattered field is.
bool resembles_direct_wave(const Measurement& data);

} // namespace monoscat
