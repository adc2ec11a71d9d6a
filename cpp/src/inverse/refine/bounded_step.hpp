#pragma once

#include "inverse/refine/data_fit.hpp"
#include "inverse/refine/variation.hpp"

namespace monoscat {

struct StepProblem {
  const DataFit::Model& model;
  const Cells& window;
  const Variation& variation;
  double weight;
  /// Levenberg's term, added to the Hessian's diagonal.
  double damping;
  double upper;
};

/// Lowers the Gauss-Newton model plus weight times the variation, over 0 <= x <= upper on the
/// window. Each round reweights the penalty and exchanges the cells that are held at a bound.
Vector bounded_step(const StepProblem& problem, const Vector& start);

} // namespace monoscat
