// Which settings are valid, and which of them a method uses.
#pragma once

#include "fit/problem/prior.hpp"
#include "forward/known/known_model.hpp"

#include <monoscat/reconstruct.hpp>

namespace monoscat {

const char* name_of(Method method);

/// What q_min, q_max and the signs allow. `present` is as in ContrastRange. Without a q_min it has
/// a stand-in, for work that cannot wait for the data to show one.
ContrastRange range_of(const RefineSettings& settings, double present = 0);
ContrastRange range_of(const Settings& settings);
RefineSettings refine_settings(const Settings& settings);

/// Null where there is none, or it would change nothing.
const KnownModel* known_in(const Settings& settings);
/// With the known object and the modes of a plan. Refuses others.
Settings with_plan(Settings settings, const Plan& plan);
/// The plan, or a new one if it lacks the known object or the modes of such settings.
Plan plan_with(const Plan& plan, const Settings& settings);

/// Refuses the parts of a start without the start itself.
void require_start(const RefineSettings& settings);
/// The checks that need no data.
void require_settings(const Settings& settings);

bool uses_linearization(Method method);
bool uses_modes(Method method);
bool estimates_contrast(Method method);

/// `user` is what has no use for the argument, such as "the method 'bounds'".
Doubt ignored_argument(const std::string& argument, const std::string& user);
/// One for each of the native solver's settings that differs from its default.
std::vector<Doubt> ignored_settings(const ConvexSettings& settings, const std::string& user);
/// One for each setting that differs from its default to no effect.
std::vector<Doubt> find_ignored(const Settings& settings);

} // namespace monoscat
