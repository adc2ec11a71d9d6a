// The objective, its certificate, and the rule for stopping. The program is that of R. Griesmaier,
// B. Harrach and J. Xiang. Its objective is the maximum of <Y, R> over Y = P + W with 0 <= P <= I
// and |W|_F <= alpha, so any such Y bounds the optimum from below by the least <Y, R> on the box.

#include "linalg/hermitian.hpp"
#include "linear/convex/interior_point.hpp"
#include "linear/map/plan_tables.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include <monoscat/linear/convex.hpp>

namespace monoscat {
namespace {

/// Eigenvalues carry rounding errors in proportion to V, so a gap cannot be relative to less.
constexpr double least_gap_scale = 1e-6;
/// The objective has those errors times alpha. Past this one they would pass the gap of that scale.
constexpr double plain_alpha = 100;
/// A certificate costs as much as a step, so it waits until the gap is within this many tolerances.
constexpr double certify_within = 4;
/// An iteration stalls if it keeps this share of the best gap. So many of them end the solve.
constexpr double stalled_share = 0.9;
constexpr int max_stalls = 8;

void require_program(const MappedProgram& program) {
  require_hermitian(program.linearized, program.map.order(), "the linearized data");
  require_image(program.upper, program.map.pixels(), "the upper bound");
  require_non_negative(program.upper.minCoeff(), "the upper bound");
  require_squarable(program.alpha, "alpha, which by default is the noise level,");
}

double objective_at(const MappedProgram& program, const Vector& image) {
  const Vector residual = eigenvalues(program.linearized - program.map.apply(image));
  return residual.cwiseMax(0).sum() + program.alpha * residual.norm();
}

double gap_scale(const MappedProgram& program, double objective) {
  return std::max(
      {objective,
       least_gap_scale * std::max(1.0, program.alpha / plain_alpha) * program.linearized.norm(),
       std::numeric_limits<double>::min()});
}

ConvexSolution certified(const MappedProgram& program, const Vector& image,
                         const ComplexMatrix& eigenvalue_multiplier,
                         const ComplexMatrix& norm_multiplier) {
  ConvexSolution solution;
  solution.image = image.cwiseMax(0).cwiseMin(program.upper);
  solution.objective = objective_at(program, solution.image);

  const Spectrum eigen = spectrum(hermitian_part(eigenvalue_multiplier));
  ComplexMatrix dual = hermitian_part(norm_multiplier);
  if (dual.norm() > program.alpha) dual *= program.alpha / dual.norm();
  dual += eigen.with_values(eigen.values.cwiseMax(0).cwiseMin(1));
  solution.lower_bound =
      std::max(0.0, inner(dual, program.linearized) -
                        program.upper.dot(program.map.adjoint(dual).cwiseMax(0)));
  solution.gap = std::max(0.0, solution.objective - solution.lower_bound) /
                 gap_scale(program, solution.objective);
  return solution;
}

/// Judges an image against the subgradient of the objective there.
ConvexSolution certify_by_subgradient(const MappedProgram& program, const Vector& image) {
  const ComplexMatrix residual = program.linearized - program.map.apply(image);
  const Spectrum eigen = spectrum(residual);
  return certified(program, image, eigen.with_values((eigen.values.array() > 0).cast<double>()),
                   program.alpha * residual.normalized());
}

MappedProgram mapped(const ConvexProgram& program) {
  return {PlanTables::of(program.plan).map(), program.linearized, program.upper, program.alpha};
}

} // namespace

ConvexSolution solve(const PixelMap& map, const ComplexMatrix& linearized, const Vector& upper,
                     double alpha, const ConvexSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  const MappedProgram program{map, linearized, upper, alpha};
  require_program(program);
  require(settings.tolerance > 0 && settings.tolerance < 1,
          "the tolerance must be between 0 and 1, got ", settings.tolerance);
  require(settings.max_iterations > 0, "max_iterations must be positive, got ",
          settings.max_iterations);

  // The cases with a closed form. For alpha = 0 it is the paper's Theorem 3.3.
  if (program.alpha == 0 || program.upper.maxCoeff() == 0)
    return certify_by_subgradient(program, program.upper);
  if (program.linearized.isZero(0))
    return certify_by_subgradient(program, Vector::Zero(program.upper.size()));

  InteriorPoint method(program);
  const double first_gap = method.complementarity();
  const double root_order = std::sqrt(as_real(program.map.order()));
  double best_gap = infinity;
  std::string reason = message("in ", settings.max_iterations, " iterations");
  for (int iteration = 1, stalled = 0; iteration <= settings.max_iterations; ++iteration) {
    try {
      method.iterate();
    } catch (const SolverError&) {
      stalled = max_stalls;
    }
    // The optimum is never negative, so a small residual is a small gap too.
    const double gap =
        std::min(method.complementarity(), (root_order + program.alpha) * method.residual().norm());
    const double dual_objective =
        inner(method.eigenvalue_multiplier() + method.norm_multiplier(), method.residual());
    const double wanted = settings.tolerance * gap_scale(program, dual_objective);
    report_progress("convex program", std::log(first_gap / gap) / std::log(2 + first_gap / wanted));
    if (gap > certify_within * wanted && stalled == 0 && iteration < settings.max_iterations)
      continue;

    if (std::isfinite(gap)) {
      ConvexSolution solution = certified(program, method.image(), method.eigenvalue_multiplier(),
                                          method.norm_multiplier());
      solution.iterations = iteration;
      solution.operations = method.operations();
      if (solution.gap <= settings.tolerance) return solution;
      if (solution.gap > stalled_share * best_gap) ++stalled;
      best_gap = std::min(best_gap, solution.gap);
    }
    if (stalled >= max_stalls) {
      reason = "before rounding errors took over";
      break;
    }
  }
  throw SolverError(message("the convex solver did not reach the relative gap ", settings.tolerance,
                            " ", reason, ": its best was ", best_gap, ". Raise the tolerance"));
}

ConvexSolution solve(const ConvexProgram& program, const ConvexSettings& settings,
                     const Progress& progress) {
  return solve(PlanTables::of(program.plan).map(), program.linearized, program.upper, program.alpha,
               settings, progress);
}

double objective(const ConvexProgram& program, const Vector& image) {
  require_program(mapped(program));
  require_image(image, program.upper.size(), "the image");
  return objective_at(mapped(program), image);
}

ConvexSolution certify(const ConvexProgram& program, const Vector& image,
                       const ComplexMatrix& eigenvalue_multiplier,
                       const ComplexMatrix& norm_multiplier) {
  require_program(mapped(program));
  require_image(image, program.upper.size(), "the image");
  require_square(eigenvalue_multiplier, program.linearized.rows(), "the eigenvalue multiplier");
  require_square(norm_multiplier, program.linearized.rows(), "the norm multiplier");
  return certified(mapped(program), image, eigenvalue_multiplier, norm_multiplier);
}

} // namespace monoscat
