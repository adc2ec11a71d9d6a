#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// Of an image in units of q_min. The lower one is zero unless both signs are allowed.
struct Limits {
  double lower, upper;

  bool both_signs() const { return lower < 0; }
  /// The largest magnitude that a value of this sign may have.
  double reach(double sign) const { return sign < 0 ? -lower : upper; }
  Vector clamp(const Vector& x) const { return x.cwiseMax(lower).cwiseMin(upper); }
  /// How hard a force moves values away from zero.
  Vector pull(const Vector& force) const {
    return both_signs() ? Vector(force.cwiseAbs()) : Vector(force.cwiseMax(0));
  }
};

} // namespace monoscat
