#pragma once

#include <monoscat/data/far_field.hpp>

namespace monoscat {

/// The radius about the origin that holds the scatterer: that of the smallest uniform ball whose
/// modes decay no faster than the data's, with a margin.
double estimate_radius(const FarField& data, double noise_level);

} // namespace monoscat
