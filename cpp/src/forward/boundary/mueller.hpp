// Mueller's equations on a fixed set of nodes, with Kress's quadrature for the logarithm.
#pragma once

#include "experiment/experiment.hpp"
#include "forward/boundary/grading.hpp"

#include <monoscat/forward/nystrom.hpp>

namespace monoscat {

/// A homogeneous part of the plane.
struct Region {
  Complex k;
  /// nu: the flux du/dn / nu is continuous. It is 1 + q for TE waves, and else the density.
  Complex weight;

  bool operator==(const Region& other) const { return k == other.k && weight == other.weight; }
};

/// A curve between two regions.
struct Interface {
  const Curve* curve;
  /// The interface around this one, or -1 if it lies in the host.
  Index parent;
  Region outside;
  /// Unset for a conductor.
  std::optional<Region> inside;
  /// What each side of a polygon needs.
  Vector side_nodes = {};

  bool has_corners() const { return curve->corners().size() > 0; }
  /// Whether the waves of one of its two regions fade by many lengths of decay across it.
  bool is_opaque(const Region& region) const;
};

/// One interface at t = 2 pi j / n.
struct Boundary : Interface {
  Boundary(const Interface& interface, Index count);
  Index size() const { return speeds.size(); }
  Complex point(Index node) const { return nodes.anchors(node) + nodes.offsets(node); }

  /// The step between two nodes, in the curve's parameter t.
  double step;
  Parametrization parametrization;
  CurveSamples nodes;
  /// Outward, of unit length.
  ComplexVector normals;
  /// |x'(t)|.
  Vector speeds;
  /// The total field u(node, source), and its flux times the speed, which is the smoother function.
  ComplexMatrix values, fluxes;
};

/// Each node has two unknowns in a row: its value, and its flux times its speed.
ComplexMatrix system_of(const std::vector<Boundary>& boundaries, Polarization polarization);

/// Joins each conductor's two equations into one, and empties the other. For the system or its
/// loads.
void join_conductor_rows(ComplexMatrix& matrix, const std::vector<Boundary>& boundaries);

} // namespace monoscat
