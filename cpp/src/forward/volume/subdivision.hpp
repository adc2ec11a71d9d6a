#pragma once

#include "geometry/cells.hpp"
#include "linalg/lattice.hpp"

#include <monoscat/forward/volume.hpp>

namespace monoscat {

ComplexVector contrast_of(const Medium& medium);

/// How a medium's pixels are cut into the solver's cells. An empty layer around them holds the rest
/// of the error estimate.
class Subdivision {
public:
  /// With at least so many cells in the shortest wavelength.
  Subdivision(const Medium& medium, Complex k, double points_per_wavelength);

  double points_per_wavelength() const { return points_per_wavelength_; }
  /// The number of cells, and the memory to solve on them for so many waves.
  double count() const;
  double bytes(Index waves, Polarization polarization) const;

  /// These need a count within the limit of a grid.
  Grid grid() const;
  Vector to_cells(const Vector& on_pixels) const;
  /// Its adjoint.
  Vector to_pixels(const Vector& on_cells) const;

private:
  /// Calls visit(cell, pixel).
  template <class Visit> void for_each_cell(const Visit& visit) const;

  Grid pixels_;
  Steps cuts_{1, 1, 1}, margin_{};
  /// Of the pixels that have a contrast.
  Steps filled_box_{1, 1, 1};
  Index filled_ = 0;
  double points_per_wavelength_ = 0;
};

} // namespace monoscat
