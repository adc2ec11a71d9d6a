#include "inverse/refine/gauss_newton.hpp"

#include "geometry/image_tools.hpp"
#include "inverse/refine/bounded_step.hpp"
#include "runtime/numbers.hpp"
#include "runtime/progress.hpp"

#include <algorithm>

namespace monoscat {
namespace {

/// The dense Hessian's limit. Beyond it, each step moves the cells that pull hardest.
constexpr Index max_window = 5000;

Cells strongest(Cells cells, const Vector& priority, Index count) {
  if (length(cells) <= count) return cells;
  std::nth_element(cells.begin(), cells.begin() + count, cells.end(),
                   [&](Index a, Index b) { return priority(a) > priority(b); });
  cells.resize(count);
  std::sort(cells.begin(), cells.end());
  return cells;
}

/// The bodies, a layer of cells around them, and on a search the empty cells that the data pull up
/// most.
Cells choose_window(const DataFit& data, const DataFit::State& state, bool search) {
  Vector wanted = dilate(data.grid(), state.x);
  Cells window = nonzero_cells(wanted);
  if (!search && !window.empty() && length(window) <= max_window) return window;
  const Vector pull = -data.linearize(state, all_cells(data.grid()), false).gradient;
  const Cells empty = nonzero_cells((wanted.array() > 0).select(0, pull.cwiseMax(0)));
  const Index extra =
      window.empty() ? data.grid().size() / 4 : std::max<Index>(32, length(window) / 8);
  wanted(strongest(empty, pull, extra)).setOnes();
  return strongest(nonzero_cells(wanted), (state.x.array() > 0).select(pull.cwiseAbs(), pull),
                   max_window);
}

} // namespace

double penalty_budget(const DataFit& data, double squared_misfit) {
  const DataFit::Errors errors = data.split(squared_misfit);
  return 60 * errors.variance + 0.2 * errors.systematic;
}

void fit_stage(const DataFit& data, const Stage& stage, Fit& fit) {
  Variation variation(data.grid());
  DataFit::State state = data.evaluate(fit.x.cwiseMin(stage.upper));
  fit.history.push_back(std::sqrt(state.squared_misfit));
  double damping = fit.history.size() == 1 ? 1e-1 : 1e-4;
  double strictness = 1;
  for (int step = 0; step < stage.max_steps; ++step) {
    report_progress(stage.name, as_real(step) / stage.max_steps);

    // The weight is the budget over the variation of a few round bodies. Dividing by the present
    // variation instead would wipe out a weak start, and reward a spiky one. While much is left to
    // explain, the bodies are taken to be large, and weak contrast is let in.
    const int dimension = data.grid().dimension();
    const double mass = std::max(
        {state.x.cwiseMin(1).sum(), 16.0, 0.2 * state.squared_misfit * as_real(state.x.size())});
    const double width = std::pow(mass, 1.0 / dimension),
                 budget = strictness * penalty_budget(data, state.squared_misfit);
    const double weight = budget / (4 * dimension * mass / width);
    variation.gap_weight = 20 / width * std::min(1.0, 0.1 / state.squared_misfit);
    const double before = state.squared_misfit + weight * variation.value(state.x);
    const Cells window = choose_window(data, state, step % stage.search_period == 0);
    if (window.empty()) break;
    const DataFit::Model model = data.linearize(state, window, true);
    const double stiffness = model.hessian.diagonal().mean();

    double after = before;
    for (int attempt = 0; attempt < 5 && after >= before; ++attempt) {
      const Vector proposal = bounded_step(
          {model, window, variation, weight, damping * stiffness, stage.upper}, state.x);
      for (const double length : {1.0, 0.4}) {
        DataFit::State trial =
            data.evaluate(length == 1 ? proposal : state.x + length * (proposal - state.x));
        after = trial.squared_misfit + weight * variation.value(trial.x);
        damping *= after < before && length == 1 ? 0.2 : 5;
        if (after < before) {
          state = std::move(trial);
          break;
        }
      }
      damping = std::max(damping, 1e-8);
    }
    if (!(after < before)) break;
    fit.history.push_back(std::sqrt(state.squared_misfit));
    if (step == 0 || before - after >= 0.1 * budget) continue;
    // Stalled with most of the data unexplained: it may be the penalty that holds the image down.
    if (data.split(state.squared_misfit).systematic < 0.5 || strictness < 0.1) break;
    strictness /= 4;
  }
  fit.x = state.x;
}

} // namespace monoscat
