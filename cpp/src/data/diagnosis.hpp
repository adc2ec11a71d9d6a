#pragma once

#include "data/reading.hpp"

#include <monoscat/data/check.hpp>

namespace monoscat {

/// What `check` reports, for samples that have been read as a far field.
CheckReport diagnose(const Measurement& data, const Reading& reading, double sign);

/// The radius in that report, alone.
double scatterer_radius(const Reading& reading);

/// A doubt, if the best fit of outgoing waves misses the samples by far.
std::optional<Doubt> judge_wave_fit(double misfit);

} // namespace monoscat
