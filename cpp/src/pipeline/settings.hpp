// Which settings are valid, and which of them a method uses.
#pragma once

#include <monoscat/inverse/reconstruct.hpp>

namespace monoscat {

const char* name_of(Method method);

/// The checks that need no data.
void require_settings(const Settings& settings);

bool uses_linearization(Method method);

/// `user` is what has no use for the argument, such as "the method 'bounds'".
Doubt ignored_argument(const std::string& argument, const std::string& user);
/// One for each of the native solver's settings that differs from its default.
std::vector<Doubt> ignored_settings(const ConvexSettings& settings, const std::string& user);
/// One for each setting that differs from its default to no effect.
std::vector<Doubt> find_ignored(const Settings& settings);

} // namespace monoscat
