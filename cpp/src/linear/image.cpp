#include "linear/image.hpp"

#include "geometry/image_tools.hpp"
#include "linalg/hermitian.hpp"
#include "linear/map/plan_tables.hpp"
#include "linear/monotonicity.hpp"
#include "linear/support.hpp"
#include "runtime/require.hpp"

#include <monoscat/linear/baselines.hpp>
#include <monoscat/linear/bounds.hpp>

namespace monoscat {
namespace {

/// The width of the paper's region, on which Tikhonov's weight is the noise level.
constexpr double paper_width = 10;

/// The noise level is a length in 3D. Tikhonov's weight is that level over an area, and the weight
/// of the Frobenius norm a pure number.
double alpha_for(const FarField& data, const Grid& grid, const Settings& settings) {
  if (settings.linear.alpha) return *settings.linear.alpha;
  if (method_of(settings) != Method::tikhonov)
    return data.noise_level() * (grid.dimension() == 3 ? data.k() : 1);
  return data.noise_level() * square(paper_width / mean_width(grid));
}

/// Born's model is measured against all of F, since it has no skew part to explain Im F with.
ComplexMatrix linear_target(const FarField& data, const Plan& plan, const Settings& settings) {
  return settings.linear.linearization == Linearization::born
             ? data.operator_matrix()
             : PlanTables::of(plan).lift(
                   linearize_on(plan, data, settings.linear.linearization, settings.q_min));
}

/// The squared norm of the best fit by any image with the sign of q_min, whose matrix is
/// semidefinite.
double most_explained(const ComplexMatrix& oriented) {
  return eigenvalues(oriented).cwiseMax(0).squaredNorm();
}

BoundedProgram program_for(const FarField& data, const Plan& plan, const Settings& settings) {
  return bounded_program(data, plan, settings.linear.linearization, settings.q_min,
                         alpha_for(data, plan.grid(), settings));
}

Result run_monotonicity(const FarField& data, const Plan& plan, const Settings& settings) {
  const auto [program, beta] = program_for(data, plan, settings);
  const ConvexSolution solution = settings.linear.solver ? settings.linear.solver(program)
                                                         : solve(program, settings.linear.convex);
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
  result.image =
      tikhonov(plan, linearize_on(plan, data, settings.linear.linearization, settings.q_min),
               alpha_for(data, plan.grid(), settings));
  return result;
}

LinearImage run_bounds(const FarField& data, const Plan& plan, const Settings& settings) {
  const ComplexMatrix oriented =
      oriented_data(data, plan, settings.linear.linearization, settings.q_min);
  const Vector beta = bounds(plan, oriented, data.noise_level());
  const double largest = beta.array().isFinite().select(beta, 0).maxCoeff();
  Vector finite = beta.cwiseMin(largest > 0 ? largest : std::abs(settings.q_min));
  // A bound is also large where the waves are weak, and that is no sign of a scatterer.
  const auto exposure = PlanTables::of(plan).exposure.array();
  finite = (exposure > 0).select(finite, finite.minCoeff());
  const Vector indicator = (finite.array() * (exposure > 0).select(exposure, 1)).log();
  const double sign = std::copysign(1.0, settings.q_min);
  Result result;
  result.image = sign * finite;
  result.beta = sign * beta;
  // A pixel with beta below q_min is outside the scatterer, by the paper's Remark 3.5.
  result.support = indicator_support(indicator).array() && exposure > 0 &&
                   beta.array() >= std::abs(settings.q_min);
  const double whole = linear_target(data, plan, settings).squaredNorm();
  return {result, whole, std::max(whole - most_explained(oriented), 0.0)};
}

Result run_factorization(const FarField& data, const Plan& plan) {
  Result result;
  result.image = factorization(plan, data);
  result.support = indicator_support(result.image);
  return result;
}

} // namespace

LinearImage image_from_far_field(const FarField& data, const Plan& plan, const Settings& settings) {
  if (method_of(settings) == Method::bounds) return run_bounds(data, plan, settings);
  if (method_of(settings) == Method::factorization) return {run_factorization(data, plan), 1, 0};
  Result result = method_of(settings) == Method::tikhonov ? run_tikhonov(data, plan, settings)
                                                          : run_monotonicity(data, plan, settings);
  const SampleFit fit{data.k(), linear_target(data, plan, settings),
                      PlanTables::of(plan).lift(plan.apply(result.image))};
  const double whole = fit.data.squaredNorm(), left = (fit.data - fit.model).squaredNorm();
  result.sample_fits = {fit};
  result.misfit = whole > 0 ? std::sqrt(left / whole) : 0;
  result.alpha = alpha_for(data, plan.grid(), settings);
  result.support = contrast_support(result.image, settings.q_min);
  return {result, whole, left};
}

Result blank_image(const FarField& data, const Plan& plan, Settings settings) {
  settings.linear.linearization = Linearization::born;
  const FarField silent(data.k(), data.directions(), 0 * data.u_inf(), data.noise_level());
  Result result = image_from_far_field(silent, plan, settings).result;
  // The bounds of pure noise are large too, where the pixels are small.
  result.support.setZero();
  if (result.misfit && !data.u_inf().isZero(0)) {
    result.sample_fits[0].data = data.operator_matrix();
    result.misfit = 1;
  }
  return result;
}

ConvexProgram program_of(const FarField& data, const Plan& plan, const Settings& settings) {
  return program_for(data, plan, settings).program;
}

} // namespace monoscat
