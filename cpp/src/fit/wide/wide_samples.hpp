// One frequency as a wide fit sees it: its model, its likelihood, and what it covers of the image.
#pragma once

#include "fit/problem/material_law.hpp"
#include "fit/wide/padded_grid.hpp"
#include "fit/wide/symbol.hpp"
#include "fit/wide/wide_likelihood.hpp"
#include "fit/wide/wide_model.hpp"

namespace monoscat {

class WideSamples {
public:
  WideSamples(const Measurement& data, const Grid& region, const ModelFactory& make_model);

  WideLikelihood likelihood;

  struct Evaluation {
    ComplexMatrix samples;
    /// The squared misfit with the fit's own weights, and with those of the data.
    double cost, squared_misfit;
    /// The gradient of the cost. Empty unless it was asked for.
    Vector gradient;
  };
  /// For an image on a grid, in the channels of a linear law.
  Evaluation evaluate(const Grid& grid, const Vector& x, const MaterialLaw& law,
                      bool with_gradient);

  /// The Hessian of the cost for a real contrast, with one value a mode, if the waves were not
  /// scattered and the rig looked alike from everywhere. It is raised to a share of its mean.
  Eigen::ArrayXf coverage(const PaddedGrid& padded_grid, double least_share = 0) const;
  /// Adds the same for the channels of a law, times a factor.
  void add_hessian(const PaddedGrid& padded_grid, const MaterialLaw& law, float factor,
                   double least_share, Symbol& hessian) const;

private:
  Experiment experiment_;
  Grid grid_;
  std::unique_ptr<const ForwardModel> model_;
  /// Spatial frequencies, and the density in them of what the cost weighs.
  Grid spectrum_;
  Vector density_;
};

} // namespace monoscat
