#pragma once

#include "inverse/refine/data_fit.hpp"

namespace monoscat {

/// An image in units of q_min on its model grid, and how it was reached.
struct Fit {
  Grid grid;
  Vector x;
  /// Never empty once fitted: the last entry is the misfit of x.
  std::vector<double> history;
};

struct Stage {
  double upper;
  int max_steps;
  /// Cells apart from the present bodies are looked at on every this-many-th step.
  int search_period;
  /// For progress reports.
  const char* name;
};

/// What the penalty may cost, as a squared misfit. Independent noise averages out over the samples.
/// The misfit above the noise is model error or a poor start, and does not.
double penalty_budget(const DataFit& data, double squared_misfit);

/// Damped Gauss-Newton steps on misfit^2 + weight variation, with the weight set from the data.
void fit_stage(const DataFit& data, const Stage& stage, Fit& fit);

} // namespace monoscat
