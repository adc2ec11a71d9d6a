#pragma once

#include "fit/problem/misfit.hpp"
#include "fit/problem/variation.hpp"

namespace monoscat {

struct StepProblem {
  const Misfit::Model& model;
  const Cells& window;
  const Variation& variation;
  double weight;
  /// Levenberg's term, added to the Hessian's diagonal.
  Vector damping;
  const Prior& prior;
  /// See Prior.
  const Mask& feasible;
  /// As a squared misfit. No linear solve goes on for less.
  double negligible_gain;
};

/// Lowers the Gauss-Newton model plus weight times the variation, within the limits on the
/// window. Each round reweights the penalty and exchanges the cells that are held at a bound.
Vector bounded_step(const StepProblem& problem, const Vector& start);

} // namespace monoscat
