// The samples of one frequency as a wide fit sees them: their model, weights and coverage.
#pragma once

#include "fit/problem/material_law.hpp"
#include "fit/wide/padded_grid.hpp"
#include "fit/wide/symbol.hpp"
#include "forward/volume/batch_solver.hpp"

namespace monoscat {

/// The width of a cell that can show all that waves of this wave number see of a region.
double resolving_cell(const Grid& region, double k);
/// Such cells, with a margin around the region.
Grid wave_grid(const Grid& region, double k);

class WideSamples {
public:
  /// The solver's fields may take so many bytes.
  WideSamples(const Measurement& data, const Grid& region, double field_bytes);

  /// Takes the same total fields, calibrated anew. False if the antennas have moved too far for
  /// that.
  bool follow(const Measurement& data);

  struct Comparison {
    ComplexMatrix samples;
    /// The squared misfit with the fit's own weights, and with those of the data.
    double cost, squared_misfit;
    /// Of the cost. Empty unless it was asked for.
    Vector gradient;
  };
  /// For an image on a grid, in the layers of a linear law.
  Comparison compare(const Grid& grid, const Vector& x, const MaterialLaw& law, bool with_gradient);

  /// Of the cost, if the waves were not scattered and the rig looked alike from everywhere. It is
  /// that of a real contrast: one value a mode. It is raised to a share of its mean.
  Eigen::ArrayXf coverage(const Canvas& canvas, double least_share = 0) const;
  /// Adds the same for the layers of a law, times a factor.
  void add_hessian(const Canvas& canvas, const MaterialLaw& law, float factor, double least_share,
                   Symbol& hessian) const;

  double count() const { return count_; }
  /// How much farther than stated the detector was found to be, in the last comparison.
  double defocus() const { return defocus_; }

private:
  void refocus(const ComplexMatrix& samples);

  Experiment experiment_;
  /// Zero where not measured.
  ComplexMatrix values_;
  /// On each squared error, in the cost and in the squared misfit.
  Matrix weights_, own_weights_;
  double count_;
  /// The factors on the solver's samples, for antennas that have moved or for the focus.
  ComplexMatrix corrections_;
  /// How the phase of each sample changes with the detector's distance. Empty if that is known.
  Matrix focus_rates_;
  double defocus_ = 0;
  Grid grid_;
  BatchSolver solver_;
  /// Spatial frequencies, and the density in them of what the cost weighs.
  Grid spectrum_;
  Vector density_;
};

} // namespace monoscat
