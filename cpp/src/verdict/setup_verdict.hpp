// The doubts about the settings, and about whether the region and the antennas suit each other.
#pragma once

#include "verdict/verdict.hpp"

#include <monoscat/samples/measurement.hpp>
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

/// A doubt if the sources, the receivers or the angles between them leave a wide gap, as seen from
/// this point. An object with a wide shadow needs no echoes, unless they are asked for.
std::optional<Doubt> judge_aperture(const Measurement& data, const Vector& center,
                                    bool needs_echoes = false);

/// Whether the antennas and their opposites together go all around. A weak object that does not
/// absorb looks the same from opposite sides, so that is enough for it.
bool covers_half_turn(const Measurement& data, const Vector& center);

} // namespace monoscat
