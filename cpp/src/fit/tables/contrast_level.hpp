// What an image shows in place of a q_min.
#pragma once

#include "fit/problem/problem.hpp"

namespace monoscat {

struct ContrastLevel {
  /// The least contrast of its bodies, with the sign that prevails.
  double q_min;
  bool both_signs;
  /// The magnitude of most of their contrast.
  double typical = 0;
};

/// Unset if the fit has no dielectric.
std::optional<ContrastLevel> level_of(const Fit& fit);

} // namespace monoscat
