#pragma once

#include <monoscat/samples/far_field.hpp>

namespace monoscat {

/// The radius about the origin that holds the scatterer: that of the smallest uniform ball whose
/// modes decay no faster than the data's, with a margin.
double estimate_radius(const FarField& data, double noise_level);

/// The point about which the far field varies most slowly with the direction of observation, which
/// lies amid the scatterer. Unset if the directions are too few or the noise too high to show it.
std::optional<Vector> estimate_center(const FarField& data);

} // namespace monoscat
