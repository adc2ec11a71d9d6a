#include "pipeline/linear_methods.hpp"

#include "data/samples.hpp"
#include "geometry/image_tools.hpp"
#include "inverse/map/free_space_map.hpp"
#include "inverse/monotonicity.hpp"
#include "inverse/support.hpp"
#include "linalg/hermitian.hpp"
#include "pipeline/settings.hpp"
#include "pipeline/verdict.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <monoscat/inverse/baselines.hpp>
#include <monoscat/inverse/bounds.hpp>

namespace monoscat {
namespace {

/// That of the paper's region, on which Tikhonov's weight is the noise level.
constexpr double paper_width = 10;

/// The noise level is a length in 3D. Tikhonov's weight is that level over an area, and the weight
/// of the Frobenius norm a pure number.
double alpha_for(const FarField& data, const Grid& grid, const Settings& settings) {
  if (settings.alpha) return *settings.alpha;
  if (settings.method != Method::tikhonov)
    return data.noise_level() * (grid.dimension() == 3 ? data.k() : 1);
  return data.noise_level() * square(paper_width / mean_width(grid));
}

/// Born's model is measured against all of F, since it has no skew part to explain Im F with.
ComplexMatrix linear_target(const FarField& data, const Settings& settings) {
  return settings.linearization == Linearization::born
             ? data.operator_matrix()
             : linearize(data, settings.linearization, settings.q_min);
}

/// No image with the sign of q_min fits better, since its matrix is semidefinite.
double least_linear_misfit(const FarField& data, const Settings& settings) {
  const ComplexMatrix target = std::copysign(1.0, settings.q_min) * linear_target(data, settings);
  const double explained = eigenvalues(hermitian_part(target)).cwiseMax(0).squaredNorm();
  return std::sqrt(std::max(1 - explained / target.squaredNorm(), 0.0));
}

BoundedProgram program_for(const FarField& data, const Plan& plan, const Settings& settings) {
  return bounded_program(data, plan, settings.linearization, settings.q_min,
                         alpha_for(data, plan.grid(), settings));
}

Result run_monotonicity(const FarField& data, const Plan& plan, const Settings& settings) {
  const auto [program, beta] = program_for(data, plan, settings);
  const ConvexSolution solution =
      settings.solver ? settings.solver(program) : solve(program, settings.convex);
  require_image(solution.image, plan.grid().size(), "the solver's image");
  const double sign = std::copysign(1.0, settings.q_min);
  Result result;
  result.image = sign * solution.image;
  result.beta = sign * beta;
  result.convex = solution;
  result.doubts = solution.doubts;
  return result;
}

Result run_tikhonov(const FarField& data, const Plan& plan, const Settings& settings) {
  Result result;
  result.image = tikhonov(plan, linearize(data, settings.linearization, settings.q_min),
                          alpha_for(data, plan.grid(), settings));
  return result;
}

Result run_bounds(const FarField& data, const Plan& plan, const Settings& settings) {
  const Vector beta =
      bounds(plan, oriented_data(data, settings.linearization, settings.q_min), data.noise_level());
  const double largest = beta.array().isFinite().select(beta, 0).maxCoeff();
  const Vector finite = beta.cwiseMin(largest > 0 ? largest : std::abs(settings.q_min));
  const double sign = std::copysign(1.0, settings.q_min);
  Result result;
  result.image = sign * finite;
  result.beta = sign * beta;
  // A pixel with beta below q_min is outside the scatterer, by the paper's Remark 3.5.
  result.support =
      indicator_support(finite.array().log()).array() && beta.array() >= std::abs(settings.q_min);
  result.doubts = judge_linear_fit(least_linear_misfit(data, settings));
  return result;
}

Result run_factorization(const FarField& data, const Plan& plan) {
  Result result;
  result.image = factorization(plan, data);
  result.support = indicator_support(result.image);
  result.doubts = judge_indicator(data);
  return result;
}

} // namespace

Result image_from_far_field(const FarField& data, const Plan& plan, const Settings& settings) {
  if (settings.method == Method::bounds) return run_bounds(data, plan, settings);
  if (settings.method == Method::factorization) return run_factorization(data, plan);
  Result result = settings.method == Method::tikhonov ? run_tikhonov(data, plan, settings)
                                                      : run_monotonicity(data, plan, settings);
  const SampleFit fit{data.k(), linear_target(data, settings), plan.apply(result.image)};
  const double misfit = (fit.data - fit.model).norm() / fit.data.norm();
  result.sample_fits = {fit};
  result.misfit = misfit;
  result.alpha = alpha_for(data, plan.grid(), settings);
  result.support = contrast_support(result.image, settings.q_min);
  for (const Doubt& doubt : judge_linear_fit(misfit)) result.doubts.push_back(doubt);
  return result;
}

ConvexProgram convex_program(const FarField& data, const Plan& plan, const Settings& settings,
                             const Progress& progress) {
  const ProgressScope scope(progress);
  require_plan_matches(plan, data);
  require_settings(settings);
  require_signal(data.u_inf());
  // An unknown level is estimated here, and not again by each stage.
  const FarField known(data.k(), data.directions(), data.u_inf(), data.noise_level());
  Settings convex = settings;
  convex.method = Method::monotonicity;
  return program_for(known, plan, convex).program;
}

} // namespace monoscat
