#include "fit/starts/starts.hpp"

#include "fit/optimiser/stages.hpp"
#include "geometry/image_tools.hpp"
#include "geometry/resampling.hpp"
#include "linear/monotonicity.hpp"

#include <monoscat/linear/baselines.hpp>
#include <monoscat/samples/identities.hpp>

namespace monoscat {
namespace {

/// The paper's small alpha fills the whole admissible set. A large one gets the mass right, and far
/// more often starts the fit in the right valley.
constexpr double start_alpha = 10;
/// The relative gap of a start. More digits would be lost in the first step.
constexpr double start_tolerance = 1e-2;
/// A silhouette is where the indicator is above this share of its range.
constexpr double silhouette_level = 0.25;
/// Modes below this share of the strongest are left out of it, since they would show the inside.
constexpr double silhouette_noise = 0.05;

} // namespace

Start from_convex_program(SharedStartData data) {
  return [data = std::move(data)](Search& search) {
    const Problem& problem = search.problem();
    const Grid cells = first_grid(problem);
    const Plan* plan = data->plan(cells);
    if (plan == nullptr) return;
    const double q_min = problem.prior.q_min;
    const ConvexProgram program =
        bounded_program(*data->far_field(), *plan, Linearization::phase, q_min, start_alpha)
            .program;
    const Vector contrast = std::copysign(1.0, q_min) * solve(program, {start_tolerance}).image;
    if (data->convex_image.size() == 0)
      data->convex_image = resample(plan->grid(), contrast, problem.pixels);
    search.submit(
        locate(problem, {resample(plan->grid(), contrast, cells).cast<Complex>()}, false));
  };
}

Mask silhouette_of(const FarField& data, const Grid& grid, int margin) {
  const Plan plan(data.k(), data.directions(), grid);
  const double floor =
      std::max(data.noise_level(), silhouette_noise * spectral_norm(data.operator_matrix()));
  const Vector logarithm = factorization(plan, {data.k(), data.directions(), data.u_inf(), floor});
  const Vector indicator = (logarithm.array() - logarithm.maxCoeff()).exp();
  const double least = indicator.minCoeff();
  Vector marked = (indicator.array() > least + silhouette_level * (1 - least)).cast<double>();
  for (int ring = 0; ring <= margin; ++ring) marked = dilate(grid, marked);
  return fill_holes(grid, erode(grid, marked).array() > 0);
}

} // namespace monoscat
