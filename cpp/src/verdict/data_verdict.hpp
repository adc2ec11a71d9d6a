#pragma once

#include "multipole/reading.hpp"

#include <monoscat/check.hpp>

namespace monoscat {

/// What `check` reports, for samples that have been read as a far field. With a region, about whose
/// centre they must have been read, it also says if the scatterer lies outside.
CheckReport diagnose(const Measurement& data, const Reading& reading, double sign,
                     const std::optional<Grid>& region);

/// About the reading's centre.
double scatterer_radius(const Reading& reading);

/// The square or cube around a ball.
std::vector<double> region_around(const Vector& center, double radius);

/// A doubt, if the best fit of outgoing waves misses the samples by far.
std::optional<Doubt> judge_wave_fit(double misfit);

} // namespace monoscat
