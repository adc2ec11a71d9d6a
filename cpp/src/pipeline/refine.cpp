// Chooses the starts of the refinement, and the best of their fits.
#include "pipeline/refine.hpp"

#include "data/samples.hpp"
#include "forward/volume/volume_model.hpp"
#include "geometry/image_tools.hpp"
#include "inverse/monotonicity.hpp"
#include "inverse/refine/search.hpp"
#include "pipeline/verdict.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <monoscat/inverse/baselines.hpp>

namespace monoscat {
namespace {

/// The paper's small alpha fills the whole admissible set. A large one gets the mass right, and far
/// more often starts the fit in the right valley.
constexpr double start_alpha = 10;
/// The relative gap of a start. More digits would be lost in the first step.
constexpr double start_tolerance = 1e-2;
/// A second convex start lets the contrast be so many times higher.
constexpr double raised_bounds = 2;
/// No more starts are tried once the misfit is within this factor of the noise's, plus the error
/// of a coarse grid. Stricter rules spend a whole fit on each further start.
constexpr double enough_noise_factor = 1.2, coarse_model_error = 0.08;

/// In units of q_min, on the search's first grid.
using Start = std::function<Vector()>;

Vector convex_start(const FarField& far_field, const Plan& plan, double q_min, double height) {
  ConvexProgram program =
      bounded_program(far_field, plan, Linearization::phase, q_min, start_alpha).program;
  program.upper *= height;
  return solve(program, {start_tolerance}).image / std::abs(q_min);
}

} // namespace

Refinement refine_from(const std::vector<Measurement>& measurements,
                       const std::optional<FarField>& far_field, const Grid& grid,
                       const RefineSettings& settings) {
  const double q_min = settings.q_min;
  const Search search(measurements, grid, {q_min, settings.q_max}, volume_model);
  const Grid cells = search.first_grid();
  Refinement result;
  result.expected_misfit = search.noise();

  std::vector<Start> starts{[&]() -> Vector { return Vector::Zero(cells.size()); }};
  if (settings.start) {
    require_image(*settings.start, grid.size(), "the start");
    starts = {[&, given = *settings.start] {
      return resample(grid, (given / q_min).cwiseMax(0), cells);
    }};
  } else if (far_field) {
    const FarField& data = *far_field;
    require_signal(data.u_inf());
    const Plan plan(data.k(), data.directions(), cells);
    const Vector convex = convex_start(data, plan, q_min, 1);
    result.convex_image = q_min * resample(cells, convex, grid);
    starts = {[convex] { return Vector(convex); },
              [&data, plan, q_min] { return convex_start(data, plan, q_min, raised_bounds); },
              [&data, plan]() -> Vector {
                return indicator_support(factorization(plan, data)).cast<double>();
              },
              starts.front()};
  }

  Fit best = search.locate(starts.front()());
  for (result.starts = 1; result.starts < length(starts); ++result.starts) {
    if (best.history.back() <= enough_noise_factor * result.expected_misfit + coarse_model_error)
      break;
    const Fit other = search.locate(starts[result.starts]());
    if (other.history.back() < best.history.back()) best = other;
  }
  result.image = search.sharpen(best);
  result.misfit = best.history.back();
  result.misfit_history = Eigen::Map<const Vector>(best.history.data(), length(best.history));
  result.doubts = judge_refinement(result, q_min);
  result.warnings = texts_of(result.doubts);
  result.converged = result.doubts.empty();
  return result;
}

Refinement refine(const std::vector<Measurement>& measurements, const FarField& far_field,
                  const Grid& grid, const RefineSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  return refine_from(measurements, far_field, grid, settings);
}

} // namespace monoscat
