// Mueller's equations on a fixed set of nodes, with Kress's quadrature for the logarithm.
#pragma once

#include <monoscat/forward/nystrom.hpp>

namespace monoscat {

/// One curve at t = 2 pi j / n.
struct Boundary {
  Boundary(const Scatterer& scatterer, double k, Index count);
  Index size() const { return points.size(); }

  const Curve* curve;
  double interior_k;
  /// In t.
  double step;
  ComplexVector points;
  /// Outward, of unit length.
  ComplexVector normals;
  /// |x'(t)|.
  Vector speeds;
  /// The total field u(node, incidence), and du/dn times the speed, which is the smoother function.
  ComplexMatrix values, fluxes;
};

/// Fills in the values and fluxes, with one factorisation for all incident waves. Returns u_inf.
ComplexMatrix solve_boundaries(std::vector<Boundary>& boundaries, double k,
                               const Directions& directions);

ComplexMatrix boundary_total_field(const std::vector<Boundary>& boundaries, double k,
                                   const Directions& directions, const Matrix& points);

/// Rows of a two-column matrix as points of the complex plane.
ComplexVector plane_points(const Matrix& rows);

} // namespace monoscat
