#pragma once

#include "linalg/hermitian.hpp"

#include <monoscat/linear/probe.hpp>
#include <monoscat/result.hpp>

namespace monoscat {

/// The data's eigenphases, times the sign of the contrast, and each raised by as much as the noise
/// can have lowered it. They lie in [0, 2 pi).
struct RaisedPhases {
  RaisedPhases(const FarField& data, double sign);

  Spectrum phases;
  /// What each was raised by.
  double shift;
  /// The noise level that this stands for, if the data contradict their own.
  std::optional<double> needed_level;
};

/// A radius that the data refute at every centre.
double largest_probe(const RaisedPhases& raised, const FarField& data, double q_min);

/// At the centres of some cells of a grid.
Vector probe(const RaisedPhases& raised, const FarField& data, const Grid& grid, const Cells& cells,
             double q_min);

/// A disk may reach into a region from a centre outside. The disk of the same radius about the
/// nearest point of the region covers all that it does there. This gives the cells at such points
/// the bounds of those centres, as guaranteed_region reads them.
Vector outer_disks(const RaisedPhases& raised, const FarField& data, const Grid& grid,
                   double q_min);

/// The method `probe`: the radii, the support that they suggest, and the doubts of the test itself.
Result probe_image(const FarField& data, const Grid& grid, double q_min);

} // namespace monoscat
