#include "fit/optimiser/stages.hpp"

#include "fit/optimiser/model_grids.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The most Gauss-Newton steps of one round.
constexpr int locating_steps = 25;
/// Above the allowed misfit. See unpromising_misfit.
constexpr double unpromising_excess = 0.1;
/// Above the allowed misfit. See hopeless_misfit.
constexpr double hopeless_excess = 0.25;
/// The solver's factors and the Hessian's leading modes.
constexpr double bytes_a_cell = 1e4;
/// All copies of one antenna's field at one site.
constexpr double bytes_a_field = 40;

Grid grid_for(const Problem& problem) {
  const bool tm_metal =
      !problem.law->has(Ingredient::dielectric) && problem.polarization() == Polarization::tm;
  return (tm_metal ? metal_grid : coarse_grid)(problem.pixels, problem.highest_k(),
                                               problem.prior.q_min);
}

/// With the data up to this wave number.
Problem up_to(double k, Problem problem) {
  while (problem.highest_k() > k) problem.data.pop_back();
  return problem;
}

/// The wave number that the round after this one reaches.
double next_reach(const Problem& problem, const Problem& round) {
  return std::max(problem.data[round.data.size()].experiment.k.real(),
                  frequency_stride * round.highest_k());
}

void fit_round(const Problem& round, const Stage& stage, Fit& fit) {
  Fit moved = fit;
  move_to(grid_for(round), moved);
  fit_stage(Misfit(resolved_on(moved.grid, round), moved.grid), stage, moved);
  fit = std::move(moved);
}

} // namespace

void require_fit_fits(const std::vector<ModelledExperiment>& experiments, const Grid& pixels,
                      double q_min) {
  double fields = 0, highest = 0;
  for (const ModelledExperiment& experiment : experiments) {
    fields += as_real((experiment.sources.count() + experiment.receivers.count()) *
                      sites_for(experiment));
    highest = std::max(highest, experiment.k.real());
  }
  require_memory((bytes_a_cell + bytes_a_field * fields) *
                     as_real(coarse_grid(pixels, highest, q_min).size()),
                 "the refinement", "use a smaller region, or fewer frequencies or antennas");
}

Grid first_grid(const Problem& problem) { return grid_for(up_to(problem.lowest_k(), problem)); }

Problem resolved_on(const Grid& grid, Problem problem) {
  problem.prior = problem.prior.capped(resolved_contrast(grid, problem.highest_k()));
  return problem;
}

double unpromising_misfit(const Problem& problem) {
  return problem.errors().allowed() + unpromising_excess;
}

double hopeless_misfit(const Problem& problem) {
  return problem.errors().allowed() + hopeless_excess;
}

Fit locate(const Problem& problem, const Filling& start, bool patient) {
  const char* name = "locating the bodies";
  Fit fit{first_grid(problem), problem.unknowns(start)};
  try {
    for (Problem round = up_to(problem.lowest_k(), problem);;
         round = up_to(next_reach(problem, round), problem)) {
      const double give_up_above = patient ? infinity : unpromising_misfit(round);
      fit_round(round, {locating_steps, 1, name, give_up_above}, fit);
      if (round.data.size() == problem.data.size()) return fit;
      if (fit.misfit() > give_up_above) break;
    }
  } catch (const OutOfTime&) {
    if (fit.history.empty()) throw;
  }
  // A fit that ends early still needs its misfit to all the data.
  const DeadlineScope unhurried(std::nullopt);
  fit_round(problem, {0, 1, name}, fit);
  return fit;
}

Fit resume_fit(const Problem& problem, Fit fit) {
  fit.x = problem.unknowns(fit.filling);
  if (fit.samples.size() < problem.data.size())
    return locate(problem, problem.filling(resample_channels(fit.grid, fit.x, first_grid(problem))),
                  true);
  fit_round(problem, {locating_steps, 1, "continuing a fit"}, fit);
  return fit;
}

Fit continue_fit(const Problem& problem, Fit fit, int steps, bool patient) {
  fit.x = problem.unknowns(fit.filling);
  fit_stage(Misfit(resolved_on(fit.grid, problem), fit.grid),
            {steps, 1, "continuing a fit", patient ? infinity : unpromising_misfit(problem)}, fit);
  return fit;
}

} // namespace monoscat
