// The paper's convex program: minimise the sum of the positive eigenvalues of R, plus
// alpha |R|_F, where R = V - sum of image(m) S_m, over 0 <= image <= upper.
#pragma once

#include <monoscat/doubt.hpp>
#include <monoscat/linear/pixel_map.hpp>
#include <monoscat/linear/plan.hpp>

namespace monoscat {

struct ConvexProgram {
  Plan plan;
  /// The Hermitian V.
  ComplexMatrix linearized;
  Vector upper;
  /// 0, or from 1e-150 to 1e150.
  double alpha = 0;
};

struct ConvexSettings {
  /// The relative duality gap to stop on.
  double tolerance = 1e-6;
  int max_iterations = 100;
};

struct ConvexSolution {
  Vector image;
  double objective = 0;
  /// Proved to be at most the optimum.
  double lower_bound = 0;
  /// (objective - lower_bound) / max(objective, 1e-6 |V|_F max(1, alpha / 100)).
  double gap = 0;
  int iterations = 0;
  /// Floating-point operations in the matrix products and factorisations of the main loop.
  double operations = 0;
  /// For a solver of your own to fill in. `reconstruct` passes them on.
  std::vector<Doubt> doubts = {};
};

/// Throws SolverError if the gap is not reached.
MONOSCAT_API ConvexSolution solve(const ConvexProgram& program, const ConvexSettings& settings = {},
                                  const Progress& progress = {});

/// The same program for any matrices S_m.
MONOSCAT_API ConvexSolution solve(const PixelMap& map, const ComplexMatrix& linearized,
                                  const Vector& upper, double alpha,
                                  const ConvexSettings& settings = {},
                                  const Progress& progress = {});

/// The objective, from the eigenvalues of the uncompressed residual.
MONOSCAT_API double objective(const ConvexProgram& program, const Vector& image);

/// Judges any solver's answer. The image is clipped to its box and the Hermitian multipliers to
/// 0 <= P <= I and |W|_F <= alpha; the bound is <Y, V> - sum of upper(m) max(<Y, S_m>, 0) for
/// Y = P + W.
MONOSCAT_API ConvexSolution certify(const ConvexProgram& program, const Vector& image,
                                    const ComplexMatrix& eigenvalue_multiplier,
                                    const ComplexMatrix& norm_multiplier);

} // namespace monoscat
