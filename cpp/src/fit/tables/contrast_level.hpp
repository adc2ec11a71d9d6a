// What an image shows in place of a q_min.
#pragma once

#include "fit/search/report.hpp"

namespace monoscat {

struct ContrastLevel {
  /// The least contrast of its bodies, with the sign that prevails.
  double q_min;
  bool both_signs;
  /// The magnitude of most of their contrast.
  double typical = 0;
};

/// The contrast of the faintest flat body that the data show, in magnitude. Infinite if there is
/// none.
double faintest_plateau(const Fit& fit);

/// Unset if the fit has no dielectric.
std::optional<ContrastLevel> level_of(const Fit& fit);

/// The level of a report's leader. Unset if there is no leader, or it has no dielectric.
inline std::optional<ContrastLevel> level_in(const Report& report) {
  const Outcome* leader = report.leader();
  return leader != nullptr ? level_of(leader->last_fit()) : std::nullopt;
}

} // namespace monoscat
