// One step of a wide fit: the least of a quadratic model of the misfit plus the whole penalty.
#pragma once

#include "fit/problem/prior.hpp"
#include "fit/wide/padded_grid.hpp"
#include "fit/wide/secant_hessian.hpp"

namespace monoscat {

/// The total variation: the sum over the cells of the slope, which is the norm of the differences
/// from two neighbours in all channels.
struct EdgePenalty {
  /// The cost of a slope of 1.
  float weight;
  /// Below this slope the cost is quadratic, which keeps a gentle slope from becoming steps.
  float gentle;
  /// The slope of a usual edge. It sets only how fast a step is found.
  float usual;
  /// The factor on each channel's differences.
  Eigen::ArrayXf stiffness;

  double value(const PaddedGrid& padded_grid, const Planes& x) const;
};

/// By the alternating direction method of multipliers, as in T. Goldstein and S. Osher, SIAM J.
/// Imaging Sci. 2 (2009) 323. Each step goes on from the multipliers of the last, so the limits are
/// met ever more closely.
class ProximalStep {
public:
  ProximalStep(const PaddedGrid& padded_grid, const Planes& x);

  /// The model has this gradient and this Hessian at x. Returns the new image.
  Planes take(const PaddedGrid& padded_grid, const Planes& x, const Planes& gradient,
              const SecantHessian& hessian, const EdgePenalty& penalty,
              const std::vector<Limits>& limits, int iterations);

private:
  /// The differences along each axis, and the values; each plus its scaled multiplier.
  std::array<Planes, 2> differences_;
  Planes values_;
};

} // namespace monoscat
