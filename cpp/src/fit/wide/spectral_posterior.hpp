// The posterior of a wide fit. Its Hessian is a convolution, so each spatial frequency is known or
// not on its own. The object is taken to have edges, whose power falls with the cube of the
// frequency: G. Porod, Kolloid-Z. 124 (1951) 83. What the data miss of that lies near the edges.
#pragma once

#include "fit/uncertainty/posterior.hpp"
#include "fit/wide/padded_grid.hpp"
#include "fit/wide/symbol.hpp"

namespace monoscat {

class SpectralPosterior final : public Posterior {
public:
  /// What a fit knows of its image x.
  struct Evidence {
    Vector x;
    /// The Hessian of the cost.
    Symbol hessian;
    /// The cost of one sample's error.
    double variance;
    bool sharp;
  };

  SpectralPosterior(Problem problem, const PaddedGrid& padded_grid, const Evidence& evidence);

  bool learn_more() override { return false; }
  Grid trial_points() const override;
  Draws draws(const Grid& points, const DrawSettings& settings) const override;

private:
  /// The mean squared error of each channel over the cells.
  Vector variances(double noise_factor) const;

  Problem problem_;
  Grid grid_;
  Vector x_;
  bool sharp_;
  /// Each cell's share of the squared error, with the mean 1.
  Vector envelope_;
  /// For some of the modes: the prior's variance of each channel, and the Hessian over the variance
  /// of the samples. Both are for a mean over the cells.
  std::vector<std::pair<Vector, Matrix>> modes_;
  /// The variance of each channel in the frequencies beyond the padded grid.
  Vector unresolved_;
};

} // namespace monoscat
