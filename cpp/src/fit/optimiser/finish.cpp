#include "fit/optimiser/finish.hpp"

#include "fit/optimiser/metal.hpp"
#include "fit/optimiser/model_grids.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"

#include <monoscat/linear/baselines.hpp>

namespace monoscat {
namespace {

/// Outlining starts close to its end, on a grid where each step costs far more.
constexpr int outlining_steps = 5;
/// It looks for new bodies on every this-many-th step.
constexpr int outlining_search_period = 4;

Mask conducting_in(const Problem& problem, const Fit& fit) {
  return conducting_pixels(fit.grid, fit.filling.metal, problem.pixels, problem.polarization());
}

Vector sharp_pixels(const Problem& problem, const Fit& fit) {
  return sharpened(fit).at(places_on(fit.grid, problem.pixels)).reshaped();
}

} // namespace

SharpImage sharpened(const Fit& fit) {
  const ComplexVector& contrast = fit.filling.contrast;
  const Complex direction = cis(std::arg(contrast.array().square().sum()) / 2);
  return {fit.grid, (contrast / direction).real(), channels_of(fit.x, fit.grid.size())};
}

Image image_of(const Problem& problem, const Vector& unknowns, Mask conducting) {
  Vector x = problem.prior.clamp(unknowns);
  if (conducting.size() > 0) x = conducting.replicate(problem.channel_count(), 1).select(0, x);
  const Filling filling = problem.filling(x);
  Image image{filling.contrast.real(), {}, std::move(conducting)};
  if (problem.law->has(Ingredient::absorption)) image.absorption = filling.contrast.imag();
  if (filling.dispersion.size() > 0)
    image.band_contrast = filling.dispersion.colwise() + filling.contrast;
  image.density = filling.excess_density.array() + 1;
  return image;
}

Image image_of(const Problem& problem, const Fit& fit, const Vector& on_pixels) {
  return image_of(problem, on_pixels,
                  problem.law->has(Ingredient::metal) ? conducting_in(problem, fit) : Mask());
}

FinishedFit leave_unfinished(const Problem& problem, const Fit& coarse) {
  return {coarse,
          image_of(problem, coarse, resample_channels(coarse.grid, coarse.x, problem.pixels)),
          coarse.squared_misfit, false, artefact_share(coarse.grid, coarse.x)};
}

FinishedFit finish(const Problem& problem, const Fit& coarse) {
  if (coarse.x.isZero(0) || coarse.misfit() > unpromising_misfit(problem))
    return leave_unfinished(problem, coarse);
  Fit fit = coarse;
  move_to(fine_grid(coarse, problem.highest_k(), problem.prior.q_min), fit);
  const Misfit misfit(problem, fit.grid);
  fit_stage(misfit, {outlining_steps, outlining_search_period, "fitting the outlines"}, fit);

  const Fit cells = fit;
  const std::optional<Vector> bodies = fit_bodies(misfit, fit);
  FinishedFit result{fit, image_of(problem, fit, bodies ? *bodies : sharp_pixels(problem, fit)),
                     cells.squared_misfit, bodies.has_value()};
  // Bodies that fit as well as the cells did clear them of ripples. A true artefact can be a body
  // too.
  if (bodies && artefact_share(coarse.grid, coarse.x) <= curable_artefacts) return result;
  const Vector coarsened = resample_channels(cells.grid, cells.x, coarse.grid);
  result.artefacts = artefact_share(coarse.grid, coarsened);
  // The shares of metal depend on the cells by design, and inside a body nothing fixes them.
  result.change = problem.law->has(Ingredient::dielectric)
                      ? relative_distance(coarse.x, coarsened)
                      : 1 - iou(conducting_in(problem, coarse), result.image.conducting);
  return result;
}

} // namespace monoscat
