#pragma once

#include "fit/problem/misfit.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

struct Stage {
  int max_steps;
  /// Cells apart from the present bodies are looked at on every this-many-th step.
  int search_period;
  /// For progress reports.
  const char* name;
  /// A fit that is still above this misfit after a few steps is given up.
  double give_up_above = infinity;
};

/// What the penalty may cost, as a squared misfit. Independent noise averages out over the samples.
/// The misfit above the noise is model error or a poor start, and does not. Some model error is
/// always there, though a fit can hide it.
double penalty_budget(const Misfit& data, double squared_misfit);

/// Damped Gauss-Newton steps on misfit^2 + weight variation, within the limits of the
/// prior. The weight is set from the data. If time runs out, the last whole step stands.
void fit_stage(const Misfit& data, const Stage& stage, Fit& fit);

} // namespace monoscat
