#include "pipeline/linear_methods.hpp"

#include "data/samples.hpp"
#include "inverse/map/plan_tables.hpp"
#include "inverse/monotonicity.hpp"
#include "inverse/support.hpp"
#include "pipeline/settings.hpp"
#include "pipeline/verdict.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <monoscat/inverse/baselines.hpp>
#include <monoscat/inverse/bounds.hpp>

namespace monoscat {
namespace {

double alpha_for(const FarField& data, const Settings& settings) {
  return settings.alpha ? *settings.alpha : data.noise_level();
}

BoundedProgram program_for(const FarField& data, const Plan& plan, const Settings& settings) {
  return bounded_program(data, plan, settings.linearization, settings.q_min,
                         alpha_for(data, settings));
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
                          alpha_for(data, settings));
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
  return result;
}

Result run_factorization(const FarField& data, const Plan& plan) {
  Result result;
  result.image = factorization(plan, data);
  result.support = indicator_support(result.image);
  return result;
}

/// Born's model is measured against all of F, since it has no skew part to explain Im F with.
double linear_misfit(const FarField& data, const Plan& plan, const Settings& settings,
                     const Vector& image) {
  const ComplexMatrix target = settings.linearization == Linearization::born
                                   ? data.operator_matrix()
                                   : linearize(data, settings.linearization, settings.q_min);
  return (target - plan.apply(image)).norm() / target.norm();
}

} // namespace

Result image_from_far_field(const FarField& data, const Plan& plan, const Settings& settings) {
  if (settings.method == Method::bounds) return run_bounds(data, plan, settings);
  if (settings.method == Method::factorization) return run_factorization(data, plan);
  Result result = settings.method == Method::tikhonov ? run_tikhonov(data, plan, settings)
                                                      : run_monotonicity(data, plan, settings);
  const double misfit = linear_misfit(data, plan, settings, result.image);
  result.misfit = misfit;
  result.alpha = alpha_for(data, settings);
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
  return program_for(known, plan, settings).program;
}

} // namespace monoscat
