#include "inverse/map/plan_tables.hpp"
#include "runtime/require.hpp"

#include "runtime/progress.hpp"

#include <monoscat/data/identities.hpp>
#include <monoscat/inverse/baselines.hpp>
#include <monoscat/inverse/bounds.hpp>
#include <monoscat/inverse/reconstruct.hpp>

namespace monoscat {
namespace {

double sign_of(const Settings& settings) { return std::copysign(1.0, settings.q_min); }

/// V for positive contrast, and -V for negative.
ComplexMatrix oriented_data(const FarField& data, const Settings& settings) {
  return sign_of(settings) * linearize(data, settings.linearization, settings.q_min);
}

void require_settings(const FarField& data, const Plan& plan, const Settings& settings) {
  require_plan_matches(plan, data);
  require_q_min(settings.q_min);
  require(!data.u_inf().isZero(0), "the data are all zero: there is no scatterer to image");
  if (settings.alpha) require_non_negative(*settings.alpha, "alpha");
  if (settings.radius) require_positive(*settings.radius, "the radius");
  require(settings.method == Method::refined || !(settings.q_max || settings.start),
          "q_max and start apply only to the method 'refined'");
  if (settings.method == Method::monotonicity || settings.method == Method::tikhonov)
    require_basis_fits(PlanTables::of(plan));
}

ConvexProgram program_with_bounds(const FarField& data, const Plan& plan, const Settings& settings,
                                  Vector& beta) {
  const ComplexMatrix linearized = oriented_data(data, settings);
  beta = bounds(plan, linearized, data.noise_level());
  return {plan, linearized, beta.cwiseMin(std::abs(settings.q_min)),
          settings.alpha.value_or(data.noise_level())};
}

void run_monotonicity(const FarField& data, const Plan& plan, const Settings& settings,
                      Result& result) {
  const ConvexProgram program = program_with_bounds(data, plan, settings, result.beta);
  const ConvexSolution solution =
      settings.solver ? settings.solver(program) : solve(program, settings.convex);
  require_image(solution.image, plan.grid().size(), "the solver's image");
  result.image = sign_of(settings) * solution.image;
  result.convex = solution;
}

void run_bounds(const FarField& data, const Plan& plan, const Settings& settings, Result& result) {
  result.beta = bounds(plan, oriented_data(data, settings), data.noise_level());
  const double largest = result.beta.array().isFinite().select(result.beta, 0).maxCoeff();
  const Vector finite = result.beta.cwiseMin(largest > 0 ? largest : std::abs(settings.q_min));
  result.image = sign_of(settings) * finite;
  // A pixel with beta below q_min is outside the scatterer, by the paper's Remark 3.5.
  result.support = indicator_support(finite.array().log()).array() &&
                   result.beta.array() >= std::abs(settings.q_min);
}

void run_refined(const FarField& data, const Plan& plan, const Settings& settings, Result& result) {
  const Refinement refinement = refine(
      settings.measurements.empty() ? std::vector{to_measurement(data)} : settings.measurements,
      data, plan.grid(), {settings.q_min, settings.q_max, settings.start});
  result.image = refinement.image;
  result.misfit = refinement.misfit;
  result.warnings.insert(result.warnings.end(), refinement.warnings.begin(),
                         refinement.warnings.end());
  result.refinement = refinement;
}

/// Born's model is measured against all of F, since it has no skew part to explain Im F with.
void judge_linear_fit(const FarField& data, const Plan& plan, const Settings& settings,
                      Result& result) {
  const ComplexMatrix target = settings.linearization == Linearization::born
                                   ? data.operator_matrix()
                                   : linearize(data, settings.linearization, settings.q_min);
  const double misfit = (target - plan.apply(result.image)).norm() / target.norm();
  result.misfit = misfit;
  if (square(misfit) > 0.5)
    result.warnings.push_back(
        message("the linear model leaves most of the data unexplained (relative misfit ", misfit,
                "), so the image may be wrong. The scatterer is too strong for the linearisation, "
                "or lies outside the region; try the method 'refined'"));
}

} // namespace

Index required_directions(double k, double radius, int dimension) {
  return ceil_index(dimension == 2 ? 2 * k * radius : square(k * radius));
}

ConvexProgram convex_program(const FarField& data, const Plan& plan, const Settings& settings,
                             const Progress& progress) {
  const ProgressScope scope(progress);
  require_settings(data, plan, settings);
  Vector beta;
  return program_with_bounds(data, plan, settings, beta);
}

Result reconstruct(const FarField& data, const Plan& plan, const Settings& settings,
                   const Progress& progress) {
  const ProgressScope scope(progress);
  require_settings(data, plan, settings);
  Result result;
  const Index needed = required_directions(data.k(), settings.radius.value_or(plan.grid().radius()),
                                           plan.grid().dimension());
  if (data.directions().size() < needed)
    result.warnings.push_back(message(
        "too few directions for the region: ", data.directions().size(), " where about ", needed,
        " are needed. The image may show ghosts; use a smaller region or more directions"));
  if (sign_of(settings) * sign_evidence(data) < -1.0 / 3)
    result.warnings.push_back(
        message("the data contradict the sign of q_min: their weak modes indicate a ",
                settings.q_min > 0 ? "negative" : "positive",
                " contrast. Change the sign of q_min, or check the data's conventions"));

  switch (settings.method) {
  case Method::monotonicity:
    run_monotonicity(data, plan, settings, result);
    judge_linear_fit(data, plan, settings, result);
    break;
  case Method::tikhonov:
    result.image = tikhonov(plan, linearize(data, settings.linearization, settings.q_min),
                            settings.alpha.value_or(data.noise_level()));
    judge_linear_fit(data, plan, settings, result);
    break;
  case Method::bounds:
    run_bounds(data, plan, settings, result);
    break;
  case Method::factorization:
    result.image = factorization(plan, data);
    result.support = indicator_support(result.image);
    break;
  case Method::refined:
    run_refined(data, plan, settings, result);
    break;
  }
  result.beta *= sign_of(settings);
  if (result.support.size() == 0)
    result.support = result.image.array().abs() > std::abs(settings.q_min) / 2;
  if (!result.support.any())
    result.warnings.emplace_back(
        "the support is empty: check the region, q_min and the noise level");
  return result;
}

Result reconstruct(const FarField& data, const Grid& grid, const Settings& settings,
                   const Progress& progress) {
  return reconstruct(data, Plan(data.k(), data.directions(), grid), settings, progress);
}

} // namespace monoscat
