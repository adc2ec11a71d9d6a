#include "fit/optimiser/model_grids.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"
#include "fit/starts/starts.hpp"
#include "fit/starts/strong_fits.hpp"
#include "geometry/image_tools.hpp"

namespace monoscat {
namespace {

using Rounds = std::vector<ContractionRound>;

// One schedule for each start, set on the objects of bench/objects.py with seeds from 1000 up.
const Rounds plain_rounds{{3, 2, 1, 30}, {1, 2.6, 4, 12}};
const Rounds bold_rounds{{10, 1.5, 0.5, 30}, {3, 2, 1, 15}, {1, 2.6, 4, 12}};
const Rounds shrinking_rounds{{3, 2.6, 1, 15}};

/// A silhouette is filled with at least this contrast, which suits those from 2 to 4 alike.
constexpr double filling_contrast = 2;
/// The most steps of a relaxed fit from a blurred start.
constexpr int first_relaxed_steps = 40;
/// The most steps of a relaxed fit from a sharp start.
constexpr int later_relaxed_steps = 25;
/// How often a relaxed fit is repeated without its artefacts.
constexpr int artefact_deletions = 2;
/// Past this many cells, the many solves of a relaxed fit would hold up the search.
constexpr Index max_relaxed_cells = 3000;
/// Deleting artefacts does not help a fit that is this far above the allowed misfit.
constexpr double incurable_excess = 0.45;
/// Above this share of artefacts, a full fit would only polish them.
constexpr double artefact_fraction = 0.05;

/// Whether the present hypothesis needs no further start.
bool is_done(const Search& search) {
  const Outcome* best = search.report().best_of(search.hypothesis());
  return best != nullptr && best->holds() && search.settled();
}

const Outcome& fit_in_full(Search& search, const StartModel& on, const Vector& x) {
  const Problem& problem = search.problem();
  const Vector start = resample_channels(on.grid, x, first_grid(problem));
  return search.submit(locate(problem, problem.filling(start), false));
}

/// Relaxed fits with their artefacts deleted in between. Those that come close are fitted in full.
void relax(Search& search, const StartModel& on, Vector x, int steps) {
  const Grid& grid = on.grid;
  const Mask feasible =
      fill_holes(grid, dilate(grid, dilate(grid, magnitudes(grid, x))).array() > 0);
  if (feasible.count() > max_relaxed_cells) return;
  const Misfit lowest(on.problem, grid);
  for (int round = 0; round <= artefact_deletions && !is_done(search); ++round) {
    x = fit_relaxed(on, feasible, x, round == 0 ? steps : later_relaxed_steps,
                    unpromising_misfit(on.problem));
    const double misfit = lowest.evaluate(x).misfit();
    if (misfit < hopeless_misfit(on.problem) && artefact_share(grid, x) < artefact_fraction) {
      fit_in_full(search, on, x);
    } else {
      search.give_up(misfit);
    }
    const Vector cleared = delete_artefacts(grid, x);
    if (misfit > lowest.errors().allowed() + incurable_excess || cleared == clip_artefacts(grid, x))
      return;
    x = cleared;
  }
}

std::optional<Vector> grown(const StartModel& on, const Rounds& rounds) {
  const auto x = contract(on, rounds, Mask::Constant(on.grid.size(), true), on.empty_image());
  return x ? std::optional(without_faint(*x, outside_share)) : std::nullopt;
}

} // namespace

Start from_below(SharedStartData data) {
  return [data = std::move(data)](Search& search) {
    const StartModel on(search.problem(), *data);
    const std::optional<Vector> start = grown(on, plain_rounds);
    if (!start) return;
    const Fit& fit = fit_in_full(search, on, *start).coarse();
    if (fit.misfit() > hopeless_misfit(search.problem()) ||
        suspect_share(search.problem(), fit) < artefact_fraction)
      return;
    const Vector x = resample_channels(fit.grid, fit.x, on.grid);
    for (const Vector& cleared : {delete_artefacts(on.grid, x), clip_artefacts(on.grid, x)})
      relax(search, on, cleared, later_relaxed_steps);
  };
}

Start from_below_boldly(SharedStartData data) {
  return [data = std::move(data)](Search& search) {
    const StartModel on(search.problem(), *data);
    if (const auto start = grown(on, bold_rounds)) relax(search, on, *start, first_relaxed_steps);
  };
}

Start from_above(SharedStartData data, int margin) {
  return [data = std::move(data), margin](Search& search) {
    if (data->plan(first_grid(search.problem())) == nullptr) return;
    const StartModel on(search.problem(), *data);
    const Mask silhouette = silhouette_of(*data->far_field(), on.grid, margin);
    Vector filled = on.empty_image();
    filled.head(on.grid.size()) =
        std::max(1.0, filling_contrast / on.problem.prior.q_min) * silhouette.cast<double>();
    if (const auto start = contract(on, shrinking_rounds, silhouette, filled))
      relax(search, on, without_faint(*start, outside_share), first_relaxed_steps);
  };
}

} // namespace monoscat
