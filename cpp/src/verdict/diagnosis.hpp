#pragma once

#include "multipole/reading.hpp"

#include <monoscat/check.hpp>

namespace monoscat {

/// What `check` reports, for samples that have been read as a far field. With a region, about whose
/// centre they must have been read, it also says if the scatterer lies outside.
CheckReport diagnose(const Measurement& data, const Reading& reading, double sign,
                     const std::optional<Grid>& region);

/// A doubt, if the best fit of outgoing waves misses the samples by far.
std::optional<Doubt> judge_wave_fit(double misfit);

} // namespace monoscat
