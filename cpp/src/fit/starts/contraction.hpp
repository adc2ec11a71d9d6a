// A start for strong objects, which needs no far field and solves no forward problem.
#pragma once

#include "fit/starts/start_data.hpp"

namespace monoscat {

/// Some steps on one form of the equation. Its symbols are those of contraction.cpp.
struct ContractionRound {
  /// |b|. A large one lets the contrast grow further before the waves in it hold it back.
  double damping;
  /// c: the currents have wave numbers up to c k.
  double bandwidth;
  /// w.
  double state_weight;
  int steps;
};

/// A smooth image in the `feasible` cells that fits the samples, reached from `start`. It has no
/// negative values. The last round has the most modes. Unset if the grid is too many wavelengths
/// wide.
std::optional<Vector> contract(const StartModel& on, const std::vector<ContractionRound>& rounds,
                               const Mask& feasible, const Vector& start);

} // namespace monoscat
