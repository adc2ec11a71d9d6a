// How pixels are cut into the solver's cells, and the error that those cells leave.
#pragma once

#include "forward/model.hpp"
#include "linalg/lattice.hpp"

#include <monoscat/forward/volume.hpp>

namespace monoscat {

/// With fewer cells a wavelength, the solver's samples are far off.
inline constexpr double least_points_per_wavelength = 4;

/// Empty if all of it is that of the host.
Vector excess_density_of(const Medium& medium);
/// The pixels that differ from the host.
Cells filled_pixels(const Medium& medium);
/// In the host or in any of these contrasts, for a host of wave number |k|.
double shortest_wavelength(double k, const ComplexVector& contrast);

class Subdivision {
public:
  /// With at least so many cells in the shortest wavelength. An empty layer around them holds the
  /// rest of the error estimate.
  Subdivision(const Medium& medium, Complex k, double points_per_wavelength);
  /// With so many cuts an axis, for any contrast.
  Subdivision(Grid pixels, Index cuts);

  double widest_cell() const;
  /// It is set only for the subdivision of a medium.
  double points_per_wavelength() const { return points_per_wavelength_; }
  /// The number of cells, and the memory to solve on them for an experiment.
  double count() const;
  double bytes(const ModelledExperiment& experiment) const;

  /// These need a count within the limit of a grid.
  Grid grid() const;
  Vector to_cells(const Vector& on_pixels) const;
  /// The adjoint of to_cells().
  Vector to_pixels(const Vector& on_cells) const;

private:
  /// Cuts each pixel at least `least` times an axis, into cells no wider than `width`.
  void cut(Index least, double width);
  /// Calls visit(cell, pixel).
  template <class Visit> void for_each_cell(const Visit& visit) const;

  Grid pixels_;
  Steps cuts_{1, 1, 1}, margin_{};
  /// The size of the box around the pixels that have a contrast.
  Steps filled_box_{1, 1, 1};
  Index filled_ = 0;
  double points_per_wavelength_ = 0;
};

/// To leading order, the rule for TM waves scatters with `contrast` plus this as the exact equation
/// does with `contrast` constant on each cell. It reaches one cell past the medium.
ComplexVector cell_correction(const Grid& grid, Complex k, const ComplexVector& contrast);

} // namespace monoscat
