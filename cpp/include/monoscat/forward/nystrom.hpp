// The 2D transmission problem by Mueller's boundary integral equations.
#pragma once

#include <monoscat/data/far_field.hpp>
#include <monoscat/geometry/curve.hpp>
#include <vector>

namespace monoscat {

struct Scatterer {
  Curve shape;
  /// q > -1; the squared refractive index is 1 + q.
  double contrast;
};

struct NystromSettings {
  /// The error allowed, relative to the largest value returned.
  double tolerance = 1e-10;
  /// Over all curves, at most 4096. A tolerance that needs more throws SolverError.
  Index max_nodes = 3000;
};

struct NystromSolution {
  FarField far_field;
  /// Nodes on each curve; 0 for a curve of zero contrast.
  std::vector<Index> nodes;
  /// The relative change from the previous, coarser set of nodes.
  double error_estimate;
};

/// The far field of disjoint scatterers, with the nodes chosen to meet the tolerance.
MONOSCAT_API NystromSolution solve_nystrom(const std::vector<Scatterer>& scene, double k,
                                           const Directions& directions,
                                           const NystromSettings& settings = {},
                                           const Progress& progress = {});

/// solve_nystrom's far field alone.
MONOSCAT_API FarField simulate(const std::vector<Scatterer>& scene, double k,
                               const Directions& directions, const NystromSettings& settings = {},
                               const Progress& progress = {});

/// u(point, incidence) for unit plane waves. Points, one (x, y) a row, may lie anywhere.
MONOSCAT_API ComplexMatrix total_field(const std::vector<Scatterer>& scene, double k,
                                       const Directions& directions, const Matrix& points,
                                       const NystromSettings& settings = {},
                                       const Progress& progress = {});

} // namespace monoscat
