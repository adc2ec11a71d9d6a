// The boundary equations solved for an experiment, and the fields that their solution gives.
#pragma once

#include "forward/boundary/mueller.hpp"
#include "linalg/dense.hpp"

namespace monoscat {

struct BoundarySamples {
  ComplexMatrix values;
  /// The size of a source's wave times that of a receiver's on the curves. Rounding is relative to
  /// it.
  double unit;
};

/// The equations, factorised once for all sources.
class BoundarySystem {
public:
  BoundarySystem(std::vector<Boundary> boundaries, Polarization polarization);

  /// Fills in the boundaries' values and fluxes.
  BoundarySamples solve(const Experiment& experiment);
  const std::vector<Boundary>& boundaries() const { return boundaries_; }

private:
  std::vector<Boundary> boundaries_;
  ComplexLu factors_;
};

ComplexMatrix boundary_total_field(const std::vector<Boundary>& boundaries, double k,
                                   const Directions& directions, const Matrix& points);

} // namespace monoscat
