#include "fit/optimiser/finish.hpp"
#include "fit/optimiser/model_grids.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/starts/dipoles.hpp"
#include "fit/starts/starts.hpp"
#include "geometry/image_tools.hpp"

namespace monoscat {
namespace {

/// A smaller density, as a share of the contrast, only makes up for the errors of the cells.
constexpr double least_dipole_share = 0.15;

/// In points. Bodies must fit this much better with dipoles than without.
constexpr double least_dipole_gain = 0.2;

/// In points, for an image with half the edges.
constexpr double edge_credit = 1.5;
/// The most steps of cells from those bodies.
constexpr int dense_steps = 15;

bool has_dipoles(const Fit& fit) {
  const Filling& cells = fit.filling;
  return cells.excess_density.size() == 0 ||
         cells.excess_density.norm() > least_dipole_share * cells.contrast.norm();
}

/// The bodies with a density that a fit without dipoles stands for.
Fit undone(const Fit& fit, const Problem& problem) {
  const SolidBodies bodies = solid_bodies_of(fit, problem.lowest_k());
  Fit start{fit.grid, {}};
  start.filling = {bodies.contrast, {}, bodies.dipole_share * bodies.contrast.real()};
  return start;
}

/// The number of cells that the edges of an image fill, whatever their height.
double edge_area(const Fit& fit) {
  const Vector smooth = blur(fit.grid, fit.filling.contrast.real()),
               steps = dilate(fit.grid, smooth) - erode(fit.grid, smooth);
  return square(steps.sum()) / steps.squaredNorm();
}

/// Homogeneous bodies on a grid, with their image. Unset unless they come near the misfit `goal`.
/// `reached` is the squared misfit of the leader's cells, which sets the weight of their prior.
std::optional<FinishedFit> bodies_on(const Grid& grid, const Problem& problem, Fit fit,
                                     double reached, double goal) {
  fit.x = problem.unknowns(fit.filling);
  move_to(grid, fit);
  fit.squared_misfit = std::min(reached, square(problem.errors().allowed()));
  const std::optional<Vector> image =
      fit_bodies(Misfit(problem, grid), fit, std::max(square(goal) - fit.squared_misfit, 0.0));
  if (!image) return std::nullopt;
  return FinishedFit{fit, image_of(problem, fit, *image), fit.squared_misfit, true};
}

} // namespace

Start from_solid_bodies(Problem plain, const Hypothesis* earlier) {
  return [plain = std::move(plain), earlier](Search& search) {
    const Problem& problem = search.problem();
    const ErrorModel errors = problem.errors();
    const Fit& leader = search.report().leader()->coarse();
    const double reached = leader.squared_misfit;
    const Fit start =
        earlier != nullptr ? search.report().best_of(*earlier)->coarse() : undone(leader, problem);
    std::optional<FinishedFit> found =
        bodies_on(leader.grid, problem, start, reached, errors.allowed_when_coarse());
    if (found && !has_dipoles(found->fit)) found.reset();
    if (found) {
      const Fit& coarse = found->fit;
      const Grid fine = fine_grid(coarse, problem.highest_k(), problem.prior.q_min);
      // Where the data show little, bodies fit them with or without the dipoles.
      const std::optional<FinishedFit> simpler =
          bodies_on(leader.grid, plain, coarse, reached, coarse.misfit());
      found =
          simpler && errors.gain(coarse.squared_misfit, simpler->squared_misfit) < least_dipole_gain
              ? std::nullopt
              : bodies_on(fine, problem, coarse, reached, errors.allowed());
    }
    if (found) {
      search.submit(std::move(*found));
    } else {
      search.give_up(leader.misfit());
    }
  };
}

void from_undone_dipoles(Search& search) {
  const Problem& problem = search.problem();
  const Fit& leader = search.report().leader()->coarse();
  const Fit fit = continue_fit(problem, undone(leader, problem), dense_steps, false);
  const double saved = std::log2(edge_area(leader) / edge_area(fit));
  if (!has_dipoles(fit) || !(saved > 0) || fit.misfit() > problem.errors().allowed_when_coarse())
    return search.give_up(fit.misfit());
  Hypothesis credited = search.hypothesis();
  credited.price -= std::min(edge_credit * saved, edge_credit);
  search.submit(std::move(credited), finish(problem, fit), nullptr);
}

} // namespace monoscat
