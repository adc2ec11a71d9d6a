// One inverse problem, and a solution of it. docs/algorithms.md states the objective.
#pragma once

#include "fit/problem/likelihood.hpp"
#include "fit/problem/prior.hpp"

namespace monoscat {

/// The samples of one experiment, as the fit sees them.
struct Dataset {
  Experiment experiment;
  std::shared_ptr<const Likelihood> likelihood;

  /// With Gaussian errors, and a gain near 1 if the samples' is inexact.
  static Dataset of(const Measurement& data);
};

struct Problem {
  /// From the lowest wave number up.
  std::vector<Dataset> data;
  ModelFactory make_model;
  std::shared_ptr<const MaterialLaw> law;
  Prior prior;
  /// The pixels of the final image. The fit has grids of its own on their region.
  Grid pixels;

  /// The experiment, with what the law needs of its model.
  ModelledExperiment modelled(const Experiment& experiment) const;
  /// The experiments of the data, as they are modelled.
  std::vector<ModelledExperiment> experiments() const;
  ErrorModel errors() const;
  double lowest_k() const { return data.front().experiment.k.real(); }
  double highest_k() const { return data.back().experiment.k.real(); }
  Index channel_count() const { return static_cast<Index>(prior.limits.size()); }
  /// TE only if all the data are. It decides how metal acts on a grid.
  Polarization polarization() const;

  /// The law and its inverse at the lowest wave number, where starts are made and images shown.
  Filling filling(const Vector& x) const { return law->across_band(x, data.front().experiment.k); }
  Vector unknowns(const Filling& cells) const {
    return law->unknowns(cells, data.front().experiment.k);
  }
};

/// An image on its model grid, and how it was reached.
struct Fit {
  Grid grid;
  /// In the channels of the problem's law.
  Vector x;
  /// The misfit after each step. Once fitted it is never empty, and ends with that of x.
  std::vector<double> history = {};
  /// These four are those of x, once fitted. See Comparison.
  double squared_misfit = 0;
  std::vector<ComplexMatrix> samples = {};
  std::vector<Complex> gains = {};
  Filling filling = {};

  double misfit() const { return history.back(); }
};

} // namespace monoscat
