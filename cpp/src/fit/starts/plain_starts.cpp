#include "fit/starts/starts.hpp"

#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"
#include "geometry/image_tools.hpp"

namespace monoscat {
namespace {

/// The most steps from the fit of another hypothesis.
constexpr int continuing_steps = 12;
/// The first of them gains at least this share of all that there is to gain.
constexpr double first_step_share = 0.25;
/// A law that suits a fitted image is back near the data within this many.
constexpr int probing_steps = 2;
/// Each round of blurring widens an image by about a cell.
constexpr int blur_rounds = 4;
/// The most steps from a blurred fit, whose outline is already right.
constexpr int steps_after_blurring = 5;

} // namespace

void from_zero(Search& search) {
  const Problem& problem = search.problem();
  const bool first = search.report().fit_count(search.hypothesis()) == 0 &&
                     search.hypothesis().standing != Hypothesis::Standing::alternative;
  search.submit(locate(problem, {ComplexVector::Zero(first_grid(problem).size())}, first));
}

Start from_image(Filling image) {
  return [image = std::move(image)](Search& search) {
    const Problem& problem = search.problem();
    const Vector x = resample_channels(problem.pixels, problem.prior.clamp(problem.unknowns(image)),
                                       first_grid(problem));
    search.submit(locate(problem, problem.filling(x), true));
  };
}

Start from_fit(Fit earlier) {
  return [earlier = std::move(earlier)](Search& search) {
    search.submit(resume_fit(search.problem(), earlier));
  };
}

void from_leader(Search& search) {
  search.submit(
      continue_fit(search.problem(), search.report().leader()->coarse(), continuing_steps));
}

void from_leader_if_promising(Search& search) {
  const Fit& fit = search.report().leader()->coarse();
  const Fit probe = continue_fit(search.problem(), fit, 1);
  const double hoped =
      fit.squared_misfit - (fit.squared_misfit - probe.squared_misfit) / first_step_share;
  if (search.problem().errors().gain(hoped, fit.squared_misfit) > 1) {
    from_leader(search);
  } else {
    search.give_up(probe.misfit());
  }
}

void from_leader_unless_worse(Search& search) {
  const Fit& fit = search.report().leader()->coarse();
  const Fit probe = continue_fit(search.problem(), fit, probing_steps);
  if (search.problem().errors().gain(fit.squared_misfit, probe.squared_misfit) > 1) {
    search.give_up(probe.misfit());
  } else {
    search.submit(continue_fit(search.problem(), probe, continuing_steps));
  }
}

void from_blurred_leader(Search& search) {
  const Outcome& leader = *search.report().leader();
  Fit fit = leader.coarse();
  for (int round = 0; round < blur_rounds; ++round)
    fit.x =
        by_channel(fit.grid, fit.x, [&](const Vector& channel) { return blur(fit.grid, channel); });
  if (fit.x.isZero(0) || level_above_haze(magnitudes(fit.grid, fit.x)) > low_level) return;
  fit.filling = leader.problem().filling(fit.x);
  search.submit(continue_fit(search.problem(), std::move(fit), steps_after_blurring));
}

} // namespace monoscat
