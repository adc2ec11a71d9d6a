// The doubts about the settings, and about whether the region suits the data.
#pragma once

#include "verdict/verdict.hpp"

#include <monoscat/settings.hpp>

namespace monoscat {

/// `user` is what has no use for the argument, such as "the method 'bounds'".
Doubt ignored_argument(const std::string& argument, const std::string& user);
/// One for each of the native solver's settings that differs from its default.
Doubts ignored_settings(const ConvexSettings& settings, const std::string& user);
/// One for each setting that differs from its default to no effect.
Doubts find_ignored(const Settings& settings);

/// Whether the far field has the directions that a scatterer of this radius needs.
Doubts judge_directions(const FarField& data, double radius);
/// Whether the shortest waves can show any shape in the region.
Doubts judge_resolution(const Measurement& highest, const Grid& grid, Method method);

} // namespace monoscat
