// A start for strong objects, which needs no far field and solves no forward problem.
#pragma once

#include "forward/model.hpp"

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

/// A smooth contrast between 0 and the finite `limits` that fits the samples, reached from `start`.
/// The last round has the most modes. Unset if the grid is too many wavelengths wide.
std::optional<Vector> contract(const Measurement& data, const Grid& grid, const ForwardModel& model,
                               const std::vector<ContractionRound>& rounds, const Vector& limits,
                               Vector start);

} // namespace monoscat
