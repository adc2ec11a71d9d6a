// A. Kirsch, Inverse Problems 14 (1998) 1489: z lies in the scatterer when its test function
// exp(-i k x.z) is in the range of (F^H F)^(1/4), that is when the Picard sum over F's singular
// system, sum of |<test function, v_j>|^2 / sigma_j, is finite. Singular values below the noise
// level are raised to it: they belong to the noise, or are near zero where samples were filled in.
#include "linalg/hermitian.hpp"
#include "linear/map/plan_tables.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"

#include <monoscat/linear/baselines.hpp>

namespace monoscat {

Vector factorization(const Plan& plan, const FarField& data, const Progress& progress) {
  const ProgressScope scope(progress);
  require_plan_matches(plan, data);
  require_signal(data.u_inf());
  const PlanTables& tables = PlanTables::of(plan);
  require(tables.free_space() != nullptr, "the method 'factorization' takes no known object");
  // This matrix has F's singular values, with both signs, without squaring them.
  const Index n = plan.order();
  ComplexMatrix dilation = ComplexMatrix::Zero(2 * n, 2 * n);
  dilation.bottomLeftCorner(n, n) = tables.project(data.operator_matrix()).adjoint();
  const Spectrum eigen = spectrum(dilation);
  const Vector singular = eigen.values.cwiseAbs().cwiseMax(
      std::max(data.noise_level(), epsilon * eigen.values.maxCoeff()));
  const ComplexMatrix picard =
      singular.cwiseSqrt().cwiseInverse().asDiagonal() * eigen.vectors.bottomRows(n).adjoint();

  const Index nx = plan.grid().pixels(0);
  Vector indicator(plan.grid().size());
  report_progress("factorization", 0);
  parallel_for(indicator.size() / nx, [&](Index row) {
    const ComplexMatrix terms = tables.free_space()->at_centers(picard, row);
    indicator.segment(row * nx, nx) = -terms.colwise().squaredNorm().array().log();
  });
  return indicator;
}

} // namespace monoscat
