// Chooses the starts of the refinement, and the best of their fits.
#include "pipeline/refine.hpp"

#include "data/samples.hpp"
#include "forward/volume/volume_model.hpp"
#include "geometry/image_tools.hpp"
#include "inverse/map/plan_tables.hpp"
#include "inverse/monotonicity.hpp"
#include "inverse/refine/model_grids.hpp"
#include "inverse/refine/strong_starts.hpp"
#include "inverse/refine/variation.hpp"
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
/// Of the pixel map. The time grows as its cube, so past the first a start has fewer pixels. Past
/// the second they would be too wide for the waves.
constexpr double affordable_rank = 1000, max_start_rank = 4000;
/// A second convex start lets the contrast be so many times higher.
constexpr double raised_bounds = 2;
/// A silhouette is where the factorization's indicator is above this share of its range, with modes
/// below the second share of the strongest taken for noise. More modes would show the inside.
constexpr double silhouette_share = 0.25, silhouette_noise = 0.05;
/// In cells. The silhouette of a body with corners can be too tight.
constexpr int wide_margin = 2;
/// A silhouette is filled with at least this contrast, which suits those from 2 to 4 alike.
constexpr double filling_contrast = 2;
/// A negative contrast is seldom farther from zero, whatever the positive one is.
constexpr double largest_mixed_q_min = 0.5;
/// In units of q_min. A fit with such a peak gives way to one of both signs with this share of its
/// variation.
constexpr double suspect_peak = 3, far_simpler = 0.6;
/// A search that only looks for the cause of a doubt ends after so many.
constexpr int probing_starts = 4;

/// Unset where the paper's method is past its limit.
std::optional<Plan> plan_for_starts(const FarField& data, const Grid& cells) {
  const double rank = std::min({free_space_rank(data.k(), cells), as_real(cells.size()),
                                square(as_real(data.directions().size()))});
  if (rank > max_start_rank) return std::nullopt;
  return Plan(data.k(), data.directions(),
              rank > affordable_rank ? grid_of_about(affordable_rank, cells) : cells);
}

Vector convex_start(const FarField& far_field, const Plan& plan, const Grid& cells, double q_min,
                    double height) {
  ConvexProgram program =
      bounded_program(far_field, plan, Linearization::phase, q_min, start_alpha).program;
  program.upper *= height;
  return resample(plan.grid(), solve(program, {start_tolerance}).image / std::abs(q_min), cells);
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
Vector try_starts(const Search& search, const std::optional<FarField>& far_field, Trials& trials,
                  int most_starts = std::numeric_limits<int>::max()) {
  const double q_min = search.range().q_min;
  const Grid cells = search.first_grid();
  StrongStarts strong(search, trials);
  const auto next = [&](const std::function<void()>& part) {
    if (trials.count() < most_starts && !trials.settled()) trials.attempt(part);
  };
  const auto from_zero = [&] { trials.add(Vector::Zero(cells.size()), trials.count() == 0); };

  Vector convex;
  std::optional<Plan> plan;
  if (far_field) {
    require_signal(far_field->u_inf());
    plan = plan_for_starts(*far_field, cells);
  }
  const auto next_with_far_field =
      [&](const std::function<void(const FarField&, const Plan&)>& part) {
        if (far_field && plan) next([&] { part(*far_field, *plan); });
      };
  // The other starts have one sign.
  const bool zero_first = !plan || search.range().limits.both_signs();
  if (zero_first) next(from_zero);
  next_with_far_field([&](const FarField& data, const Plan& on) {
    convex = convex_start(data, on, cells, q_min, 1);
    trials.add(convex);
  });
  if (search.range().limits.both_signs())
    next_with_far_field([&](const FarField& data, const Plan& on) {
      trials.add(-convex_start(data, on, cells, -q_min, 1));
    });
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
    strong.restart(trials.add(convex_start(data, on, cells, q_min, raised_bounds)));
  });
  next_with_far_field([&](const FarField& data, const Plan& on) {
    const Vector support = indicator_support(factorization(on, data)).cast<double>();
    strong.restart(trials.add(resample(on.grid(), support, cells)));
  });
  if (!zero_first) next(from_zero);
  return convex;
}

/// Whether both signs do better than a fit of one. A void that a fit may not draw leaves it in
/// doubt, or, after a search, with a resonating peak in its place.
Doubts try_both_signs(const Search& one_sign, const std::optional<FarField>& far_field,
                      const Grid& grid, const Refinement& found) {
  const double given = std::abs(one_sign.range().q_min);
  const bool holds = found.doubts.empty();
  if (holds && (found.starts == 1 || found.image.lpNorm<Eigen::Infinity>() < suspect_peak * given))
    return {};
  const double q_min = std::min(given, largest_mixed_q_min);
  const Search search(one_sign.measurements(), grid, {q_min, std::nullopt, true}, volume_model);
  Trials trials(search);
  try_starts(search, far_field, trials, probing_starts);
  if (!trials.settled()) return {};
  const Vector image = trials.finish().image;
  const Variation variation(grid);
  if (holds && variation.value(image / q_min) > far_simpler * variation.value(found.image / q_min))
    return {};
  return judge_signs(image);
}

} // namespace

Refinement refine_from(const std::vector<Measurement>& measurements,
                       const std::optional<FarField>& far_field, const Grid& grid,
                       const RefineSettings& settings) {
  const ContrastRange range(settings.q_min, settings.q_max, settings.both_signs);
  const double q_min = range.q_min;
  const Search search(measurements, grid, range, volume_model);
  const Grid cells = search.first_grid();
  Trials trials(search);
  Refinement result;
  if (settings.start) {
    require_image(*settings.start, grid.size(), "the start");
    trials.add(resample(grid, (*settings.start / q_min).cwiseMax(range.limits.lower), cells), true);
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
  if (!settings.both_signs) {
    const Doubts cause = try_both_signs(search, far_field, grid, result);
    result.doubts.insert(result.doubts.begin(), cause.begin(), cause.end());
  }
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
