// Chooses the starts of the refinement, and the best of their fits.
#include "pipeline/refine.hpp"

#include "data/samples.hpp"
#include "forward/volume/volume_model.hpp"
#include "geometry/image_tools.hpp"
#include "inverse/monotonicity.hpp"
#include "inverse/refine/strong_starts.hpp"
#include "pipeline/verdict.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <monoscat/data/identities.hpp>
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
/// A silhouette is where the factorization's indicator is above this share of its range, with modes
/// below the second share of the strongest taken for noise. More modes would show the inside.
constexpr double silhouette_share = 0.25, silhouette_noise = 0.05;
/// In cells. The silhouette of a body with corners can be too tight.
constexpr int wide_margin = 2;
/// A silhouette is filled with at least this contrast, which suits those from 2 to 4 alike.
constexpr double filling_contrast = 2;

Vector convex_start(const FarField& far_field, const Plan& plan, double q_min, double height) {
  ConvexProgram program =
      bounded_program(far_field, plan, Linearization::phase, q_min, start_alpha).program;
  program.upper *= height;
  return solve(program, {start_tolerance}).image / std::abs(q_min);
}

/// With a margin of so many cells.
Mask silhouette_of(const FarField& data, const Grid& grid, int margin) {
  const Plan plan(data.k(), data.directions(), grid);
  const double floor =
      std::max(data.noise_level(), silhouette_noise * spectral_norm(data.operator_matrix()));
  const Vector logarithm = factorization(plan, {data.k(), data.directions(), data.u_inf(), floor});
  const Vector indicator = (logarithm.array() - logarithm.maxCoeff()).exp();
  const double least = indicator.minCoeff();
  Vector marked = (indicator.array() > least + silhouette_share * (1 - least)).cast<double>();
  for (int layer = 0; layer <= margin; ++layer) marked = dilate(grid, marked);
  return fill_holes(grid, erode(grid, marked).array() > 0);
}

/// Tries the starts, the likeliest first, until a fit leaves no doubt. Returns the convex one.
Vector try_starts(const Search& search, const std::optional<FarField>& far_field, Trials& trials) {
  const double q_min = search.range().q_min;
  const Grid cells = search.first_grid();
  StrongStarts strong(search, trials);
  const auto next = [&](const std::function<void()>& part) {
    if (!trials.settled()) trials.attempt(part);
  };
  const auto from_zero = [&] { trials.add(Vector::Zero(cells.size()), trials.count() == 0); };

  Vector convex;
  std::optional<Plan> plan;
  if (far_field) {
    require_signal(far_field->u_inf());
    plan.emplace(far_field->k(), far_field->directions(), cells);
  }
  const auto next_with_far_field =
      [&](const std::function<void(const FarField&, const Plan&)>& part) {
        if (far_field && plan) next([&] { part(*far_field, *plan); });
      };
  next_with_far_field([&](const FarField& data, const Plan& on) {
    convex = convex_start(data, on, q_min, 1);
    trials.add(convex);
  });
  if (!far_field) next(from_zero);
  next([&] { strong.from_below(); });
  const auto from_above = [&](int margin) {
    next_with_far_field([&](const FarField& data, const Plan&) {
      strong.from_above(silhouette_of(data, strong.grid(), margin),
                        std::max(1.0, filling_contrast / q_min));
    });
  };
  from_above(0);
  next([&] { strong.from_below_finely(); });
  from_above(wide_margin);
  next([&] { strong.from_below_boldly(); });
  next_with_far_field([&](const FarField& data, const Plan& on) {
    strong.restart(trials.add(convex_start(data, on, q_min, raised_bounds)));
  });
  next_with_far_field([&](const FarField& data, const Plan& on) {
    strong.restart(trials.add(indicator_support(factorization(on, data)).cast<double>()));
  });
  if (far_field) next(from_zero);
  return convex;
}

} // namespace

Refinement refine_from(const std::vector<Measurement>& measurements,
                       const std::optional<FarField>& far_field, const Grid& grid,
                       const RefineSettings& settings) {
  const double q_min = settings.q_min;
  const Search search(measurements, grid, {q_min, settings.q_max}, volume_model);
  const Grid cells = search.first_grid();
  Trials trials(search);
  Refinement result;
  if (settings.start) {
    require_image(*settings.start, grid.size(), "the start");
    trials.add(resample(grid, (*settings.start / q_min).cwiseMax(0), cells), true);
  } else if (const Vector convex = try_starts(search, far_field, trials); convex.size() > 0) {
    result.convex_image = q_min * resample(cells, convex, grid);
  }

  const Finding finding = trials.finish();
  const std::vector<double>& history = finding.fit.history;
  result.image = finding.image;
  result.starts = trials.count();
  result.misfit = history.back();
  result.misfit_history = Eigen::Map<const Vector>(history.data(), length(history));
  result.expected_misfit = search.noise();
  for (Index i = 0; i < length(search.measurements()); ++i) {
    const Measurement& data = search.measurements()[i];
    result.sample_fits.push_back({data.k, data.values, finding.fit.samples[i]});
  }
  result.doubts = judge_refinement(finding, search);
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
