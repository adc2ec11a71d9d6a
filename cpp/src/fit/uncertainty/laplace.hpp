// The posterior of a fit's deformations, with the samples linearised about it. It has the
// likelihood's own curvature, so missing samples and fitted gains and antennas widen it.
#pragma once

#include "fit/problem/misfit.hpp"
#include "fit/uncertainty/deformations.hpp"
#include "fit/uncertainty/posterior.hpp"

namespace monoscat {

class LaplacePosterior final : public Posterior {
public:
  /// The fit must not be empty.
  LaplacePosterior(const Problem& problem, const FinishedFit& finished);

  bool learn_more() override;
  Grid trial_points() const override;
  Draws draws(const Grid& points, const DrawSettings& settings) const override;

private:
  LaplacePosterior(const Misfit& misfit, const FinishedFit& finished);

  Deformations prior_;
  Misfit::Model model_;
  /// The variance of one real sample: from the errors of the data, and from those of the model.
  double data_variance_, model_variance_;
  /// The changes of the window that were probed, and the Hessian times those, one a column. Each is
  /// orthogonal to those before it in the Hessian's inner product, and has the norm 1 in it.
  Matrix probes_, responses_;
  /// What the samples show along each probe: by parameter, and for the fit's residual.
  Matrix observed_;
  Vector residuals_;
  /// The inner products of the columns of observed_.
  Matrix overlaps_;
  bool complete_ = false;
};

} // namespace monoscat
