// Nodes that crowd into the corners of a polygon, by the substitution of R. Kress, Numer. Math. 58
// (1990) 145.
#pragma once

#include <monoscat/geometry/curve.hpp>

namespace monoscat {

/// The greatest |x'(t)| on each side of a polygon, if that side had all of t.
Vector top_speeds(const Curve& polygon);

/// Roughly how many each side needs. With `singular`, the field's gradient is unbounded at the
/// corners.
Vector nodes_for_corners(const Curve& polygon, bool singular, double tolerance);
/// The same for the narrow gaps to these points, and to the polygon's own other sides.
Vector nodes_for_gaps(const Curve& polygon, const ComplexVector& neighbours, double tolerance);

/// Points as sums. Near a corner they lie far closer to each other than a double can tell.
struct CurveSamples {
  /// The nearest corner, or zero on a smooth curve.
  ComplexVector anchors;
  ComplexVector offsets, tangents;
};

/// A curve in the parameter of which the nodes are even steps. Corners lie halfway between nodes.
class Parametrization {
public:
  /// A polygon's nodes are shared out in proportion to `side_nodes`.
  Parametrization(const Curve& curve, const Vector& side_nodes, Index nodes);

  /// At t = 2 pi j / count.
  CurveSamples sample(Index count) const;
  /// The t of the point that has this parameter on the curve itself.
  double parameter_of(double own) const;
  /// On a polygon.
  double speed_at(double t) const;

private:
  struct Place {
    Complex anchor, offset, tangent;
  };
  /// The place on the curve that lies `steps` steps after the first corner.
  Place place_after(double steps) const;

  const Curve* curve_;
  Index nodes_;
  /// The first node of each side, and then the count of all. Empty for a smooth curve.
  std::vector<double> firsts_;
};

} // namespace monoscat
