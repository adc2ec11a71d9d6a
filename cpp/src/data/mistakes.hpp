// Finds the change of conventions, if any, after which the data conserve energy.
#pragma once

#include "data/reading.hpp"

#include <monoscat/doubt.hpp>

namespace monoscat {

/// A doubt that names the cure. `sign` is that of the contrast, as far as it is known.
std::optional<Doubt> find_mistake(const Measurement& data, const Reading& given, double sign);

/// A doubt if a far field is too weak to rule out its conjugate, whose image is its mirror image.
std::optional<Doubt> judge_time_convention(const Measurement& data, const Reading& reading);

} // namespace monoscat
