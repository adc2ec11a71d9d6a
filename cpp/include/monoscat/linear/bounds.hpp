// The monotonicity test. `linearized` is the Hermitian V; negate it for negative contrast.
#pragma once

#include <monoscat/linear/plan.hpp>

namespace monoscat {

/// beta* = 1 / lambda_1 of the pencil (S_m, V + delta I) for every pixel; infinite where no
/// eigenvalue is positive. Delta is raised to at least 1e-12 max(|V|_2, |S_m|_2).
MONOSCAT_API Vector bounds(const Plan& plan, const ComplexMatrix& linearized, double noise_level,
                           const Progress& progress = {});

struct BoundDiagnostics {
  Vector beta;
  /// d_m: the number of negative eigenvalues of V + delta I - q_min S_m.
  IntVector counts;
  /// 1 / lambda_(r+1), where r is d_m less the count for V + delta I. Never below q_min.
  Vector shifted_beta;
};

MONOSCAT_API BoundDiagnostics bound_diagnostics(const Plan& plan, const ComplexMatrix& linearized,
                                                double noise_level, double q_min,
                                                const Progress& progress = {});

} // namespace monoscat
