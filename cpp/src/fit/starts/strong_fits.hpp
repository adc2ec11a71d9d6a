// The two fits behind the starts for strong objects.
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

/// It needs no far field, and solves no forward problem. Returns a smooth image in the `feasible`
/// cells that fits the samples, reached from `start`. It has no negative values. The last round has
/// the most modes. Unset if the grid is too many wavelengths wide.
std::optional<Vector> contract(const StartModel& on, const std::vector<ContractionRound>& rounds,
                               const Mask& feasible, const Vector& start);

/// Goes from a blurred start to sharp bodies, past the resonances that hold up the Gauss-Newton
/// fit. Returns an image in the `feasible` cells, with no negative values, after at most `steps`
/// from `start`. It stops at the relative misfit `enough`.
Vector fit_relaxed(const StartModel& on, const Mask& feasible, const Vector& start, int steps,
                   double enough);

} // namespace monoscat
