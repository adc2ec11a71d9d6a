// Minimises misfit(x)^2 + weight variation(x) within the limits. Each step minimises the penalty
// plus the Gauss-Newton model of the misfit, damped as in D. Marquardt, J. Soc. Indust. Appl. Math.
// 11 (1963) 431.
#include "fit/optimiser/gauss_newton.hpp"

#include "fit/optimiser/bounded_step.hpp"
#include "fit/problem/artefacts.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/progress.hpp"

#include <algorithm>

namespace monoscat {
namespace {

/// A look for new bodies lets in one empty cell for this many in the window. More find bodies
/// sooner, and widen every solve.
constexpr Index window_per_new_cell = 8;
/// A look for new bodies lets in at least this many empty cells.
constexpr Index fewest_new_cells = 32;
/// From an empty image, one cell is let in for this many cells of the grid.
constexpr Index grid_per_first_cell = 4;

// The penalty may cost the sum of the next three. More loses detail; less fits the noise and the
// model's error with spikes.
/// In variances of one sample.
constexpr double budget_in_variances = 60;
/// As a share of the squared misfit above the noise.
constexpr double budget_share_of_systematic = 0.2;
/// As a share of the model's squared error, which is as if that were noise in 1000 samples.
constexpr double budget_share_of_model_error = 0.06;
/// The bodies are taken to fill at least this many cells, so that the weight spares a small start.
constexpr double least_mass = 16;
/// And this share of the grid for each unit of squared misfit, so that it spares a poor one.
constexpr double mass_share_unexplained = 0.2;
/// In units of q_min. Where that is a guess, higher bodies cost no more than those of this level.
constexpr double usual_level = 1.5;
/// The weight against values between 0 and q_min, times the bodies' width in cells. More gives
/// sharper edges, but holds them where they are.
constexpr double gap_strength = 20;
/// Above this squared misfit that weight fades, so that weak contrast can grow into new bodies.
constexpr double gap_fades_above = 0.1;

/// The damping at a start, as a share of the Hessian's mean diagonal in each channel.
constexpr double first_damping = 1e-1;
/// The damping at an image that is already fitted.
constexpr double later_damping = 1e-4;
/// The damping is divided by this after a full step that gains, and multiplied after any other.
constexpr double damping_factor = 5;
/// Keeps the systems definite.
constexpr double least_damping = 1e-8;
/// Before a new proposal, which costs linear solves, the failed one is tried at this length.
constexpr double short_step = 0.4;
constexpr int max_proposals = 5;
/// From the right valley, a fit is near the noise within this many steps.
constexpr int trial_steps = 8;
/// Over the last half of those steps, each is taken to lower the misfit by at least this.
constexpr double late_gain = 0.08;

/// A step that gains less than this share of the budget has stalled.
constexpr double stalled_gain = 0.1;
/// No linear solve within a step goes on for this share of the budget.
constexpr double negligible_gain = 0.01;

Cells strongest(Cells cells, const Vector& priority, Index count) {
  if (length(cells) <= count) return cells;
  std::nth_element(cells.begin(), cells.begin() + count, cells.end(),
                   [&](Index a, Index b) { return priority(a) > priority(b); });
  cells.resize(count);
  std::sort(cells.begin(), cells.end());
  return cells;
}

/// The bodies, a ring of cells around them, and on a search the empty cells in which the misfit
/// falls fastest.
Cells choose_window(const Misfit& data, const Misfit::State& state, const Mask& feasible,
                    bool search) {
  Vector wanted = dilate(data.grid(), magnitudes(data.grid(), state.x));
  Cells window = nonzero_cells(wanted);
  if (!search && !window.empty()) return window;
  const Vector descent =
      data.problem().prior.steepest_descent(feasible.select(-data.gradient(state), 0));
  const Cells empty = nonzero_cells((wanted.array() > 0).select(0, descent));
  const Index extra = window.empty()
                          ? data.grid().size() / grid_per_first_cell
                          : std::max(fewest_new_cells, length(window) / window_per_new_cell);
  wanted(strongest(empty, descent, extra)).setOnes();
  return nonzero_cells(wanted);
}

bool is_too_slow(const std::vector<double>& history, int step, double goal) {
  if (2 * step < trial_steps) return false;
  const double misfit = history.back(), pace = std::max(late_gain, history.end()[-2] - misfit);
  return misfit - pace * std::max(trial_steps - step, 0) > goal;
}

/// Moves the state on, and adds each step's misfit to the history.
void descend(const Misfit& data, const Stage& stage, Misfit::State& state,
             std::vector<double>& history) {
  const Prior& prior = data.problem().prior;
  Variation variation(data.grid());
  double damping = history.size() == 1 ? first_damping : later_damping;
  for (int step = 0; step < stage.max_steps && !is_too_slow(history, step, stage.give_up_above);
       ++step) {
    MisfitScope::report(state.misfit());
    report_progress(stage.name, as_real(step) / stage.max_steps);

    // The weight is the budget over the variation of a few round bodies. Dividing by the present
    // variation instead would wipe out a weak start, and reward a spiky one.
    const int dimension = data.grid().dimension();
    const double mass =
        std::max({magnitudes(data.grid(), state.x).cwiseMin(1).sum(), least_mass,
                  mass_share_unexplained * state.squared_misfit * as_real(data.grid().size())});
    const double width = std::pow(mass, 1.0 / dimension),
                 budget = penalty_budget(data, state.squared_misfit);
    const double height =
        prior.guessed ? std::max(typical_level(magnitudes(data.grid(), state.x)) / usual_level, 1.0)
                      : 1;
    const double weight = budget / (4 * dimension * height * mass / width);
    if (prior.keeps_gap)
      variation.gap_weight =
          gap_strength / width * std::min(1.0, gap_fades_above / state.squared_misfit);
    const double before = state.squared_misfit + weight * variation.value(state.x);
    const Mask feasible = prior.feasible(data.grid(), state.x);
    const Cells window = choose_window(data, state, feasible, step % stage.search_period == 0);
    if (window.empty()) break;
    const Misfit::Model model = data.linearize(state, window);
    const Vector stiffness = channels_of(model.hessian.rough_diagonal(), length(window))
                                 .colwise()
                                 .mean()
                                 .replicate(length(window), 1)
                                 .reshaped();

    double after = before;
    for (int attempt = 0; attempt < max_proposals && after >= before; ++attempt) {
      const Vector proposal = bounded_step({model, window, variation, weight, damping * stiffness,
                                            prior, feasible, negligible_gain * budget},
                                           state.x);
      for (const double length : {1.0, short_step}) {
        Misfit::State trial =
            data.evaluate(length == 1 ? proposal : state.x + length * (proposal - state.x), &state);
        after = trial.squared_misfit + weight * variation.value(trial.x);
        damping *= after < before && length == 1 ? 1 / damping_factor : damping_factor;
        if (after < before) {
          state = std::move(trial);
          break;
        }
      }
      damping = std::max(damping, least_damping);
    }
    if (!(after < before)) break;
    history.push_back(state.misfit());
    if (step > 0 && before - after < stalled_gain * budget) break;
  }
}

} // namespace

double penalty_budget(const Misfit& data, double squared_misfit) {
  const SplitMisfit errors = data.errors().split(squared_misfit);
  return budget_in_variances * errors.variance + budget_share_of_systematic * errors.systematic +
         budget_share_of_model_error * square(data.model_error());
}

void fit_stage(const Misfit& data, const Stage& stage, Fit& fit) {
  const Prior& prior = data.problem().prior;
  Misfit::State state =
      data.evaluate(prior.feasible(data.grid(), fit.x).select(prior.clamp(fit.x), 0));
  fit.history.push_back(state.misfit());
  try {
    descend(data, stage, state, fit.history);
  } catch (const OutOfTime&) { // NOLINT(bugprone-empty-catch): the last whole step stands.
  }
  data.record(state, fit);
}

} // namespace monoscat
