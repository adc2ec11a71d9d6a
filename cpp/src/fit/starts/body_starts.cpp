#include "fit/starts/starts.hpp"
#include "fit/optimiser/finish.hpp"
#include "fit/optimiser/model_grids.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"
#include "fit/problem/channels.hpp"
#include "geometry/image_tools.hpp"

namespace monoscat {
namespace {

/// In radians of the longest wave. A blur this wide joins the rings of a body again.
constexpr double ring_blur = 0.6;
/// A body reaches as far as the blurred image keeps this share of its nearby peak.
constexpr double edge_share = 0.5;
/// The excess density of a start, over its contrast. It is 1 for TE waves.
constexpr double first_density_share = 0.5;

/// The bodies that an image of rings and haloes stands for, each with its mass.
ComplexVector solid_bodies(const Fit& fit, double k) {
  const Grid& grid = fit.grid;
  const double cells = ring_blur / (k * grid.spacing(0));
  Vector smooth = fit.filling.contrast.real();
  // Each blur adds a variance of half a cell squared.
  for (Index round = 0; round < ceil_index(2 * square(cells)); ++round) smooth = blur(grid, smooth);
  const Vector size = smooth.cwiseAbs();
  Vector peaks = size;
  for (Index round = 0; round < ceil_index(3 * cells); ++round) peaks = dilate(grid, peaks);
  const Mask inside = size.array() > (edge_share * peaks.array()).max(2 * haze * size.maxCoeff());
  const ComplexVector bodies = inside.select(peaks.cwiseProduct(smooth.cwiseSign()), 0).cast<Complex>();
  const double loss = fit.filling.contrast.imag().sum() / bodies.lpNorm<1>();
  return size.sum() / bodies.lpNorm<1>() * bodies + Complex(0, loss) * bodies.cwiseAbs();
}

/// Homogeneous bodies on a grid, with their image. Unset unless they come near this misfit.
std::optional<FinishedFit> bodies_on(const Grid& grid, const Problem& problem, Fit fit, double goal) {
  fit.x = problem.unknowns(fit.filling);
  move_to(grid, fit);
  fit.squared_misfit = square(goal);
  const std::optional<Vector> image = fit_bodies(Misfit(problem, grid), fit);
  if (!image) return std::nullopt;
  return FinishedFit{fit, image_of(problem, fit, *image), fit.squared_misfit, true};
}

} // namespace

Start from_solid_bodies(Problem plain, const Hypothesis* earlier) {
  return [plain = std::move(plain), earlier](Search& search) {
    const Problem& problem = search.problem();
    const ErrorModel errors = problem.errors();
    const Fit& leader = search.report().leader()->coarse();
    Fit start{leader.grid, {}};
    if (earlier != nullptr) {
      start = search.report().best_of(*earlier)->coarse();
    } else {
      start.filling = {solid_bodies(leader, problem.lowest_k())};
      start.filling.excess_density = first_density_share * start.filling.contrast.real();
    }
    std::optional<FinishedFit> found =
        bodies_on(leader.grid, problem, start, errors.allowed_when_coarse());
    if (found) {
      const Fit& coarse = found->fit;
      const Grid fine = fine_grid(coarse, problem.highest_k(), problem.prior.q_min);
      // Where the data show little, bodies fit them with or without the dipoles.
      const std::optional<FinishedFit> simpler = bodies_on(leader.grid, plain, coarse, coarse.misfit());
      found = simpler ? std::nullopt : bodies_on(fine, problem, coarse, errors.allowed());
    }
    if (found) {
      search.submit(std::move(*found));
    } else {
      search.give_up(leader.misfit());
    }
  };
}

} // namespace monoscat
