// The 2D transmission problem by Mueller's boundary integral equations.
#pragma once

#include <monoscat/geometry/curve.hpp>
#include <monoscat/samples/measurement.hpp>
#include <vector>

namespace monoscat {

struct Scatterer {
  Scatterer(Curve outline, Complex q = 0) : shape(std::move(outline)), contrast(q) {}

  Curve shape;
  /// The squared refractive index is 1 + q, relative to the host. Re q > -1, and Im q is negative
  /// only for a body that absorbs less than a lossy host.
  Complex contrast;
  /// A perfect conductor, whose contrast is not used: u = 0 on it, or du/dn = 0 for TE waves.
  bool conductor = false;
  /// For sound, relative to the host. 1 + q is still the square of the host's speed over its own.
  double density = 1;
};

struct NystromSettings {
  /// The error allowed, relative to the largest value returned.
  double tolerance = 1e-10;
  /// Over all curves, at most 4096. A tolerance that needs more throws SolverError.
  Index max_nodes = 3000;
  Polarization polarization = Polarization::tm;
};

struct NystromSolution {
  FarField far_field;
  /// Nodes on each curve; 0 for a curve that the waves do not see.
  std::vector<Index> nodes;
  /// The relative change from the previous, coarser set of nodes.
  double error_estimate;
};

/// The far field, with the nodes chosen to meet the tolerance. The curves may lie one inside
/// another, in any order, but may not touch or cross.
MONOSCAT_API NystromSolution solve_nystrom(const std::vector<Scatterer>& scene, double k,
                                           const Directions& directions,
                                           const NystromSettings& settings = {},
                                           const Progress& progress = {});

/// solve_nystrom's far field alone.
MONOSCAT_API FarField simulate(const std::vector<Scatterer>& scene, double k,
                               const Directions& directions, const NystromSettings& settings = {},
                               const Progress& progress = {});

/// The scattered field for any antennas outside the bodies. Im k > 0 is a lossy host.
MONOSCAT_API Measurement simulate(const std::vector<Scatterer>& scene, Complex k,
                                  const Ports& sources, const Ports& receivers,
                                  const NystromSettings& settings = {},
                                  const Progress& progress = {});

/// u(point, incidence) for unit plane waves. Points, one (x, y) a row, may lie anywhere.
MONOSCAT_API ComplexMatrix total_field(const std::vector<Scatterer>& scene, double k,
                                       const Directions& directions, const Matrix& points,
                                       const NystromSettings& settings = {},
                                       const Progress& progress = {});

} // namespace monoscat
