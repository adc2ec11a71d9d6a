#include "verdict/posterior_verdict.hpp"

#include "fit/uncertainty/laplace.hpp"
#include "multipole/outgoing_waves.hpp"
#include "result/error_bars.hpp"
#include "runtime/message.hpp"
#include "samples/samples.hpp"
#include "verdict/aperture.hpp"
#include "verdict/fit_verdict.hpp"

#include <monoscat/linear/baselines.hpp>
#include <utility>

namespace monoscat {
namespace {

/// The data decide the picture if the draws' supports differ from the fit's by less than this, as
/// the mean of 1 - IoU. A higher limit lets wrong pictures pass, and a lower one doubts right ones.
constexpr double decided_miss = 0.19;
/// These give that mean to about 6%. Within the factor of the limit, it is found with the second
/// number.
constexpr Index trial_draws = 12, careful_draws = 48;
constexpr double close_call = 1.2;
/// The posterior learns no more once so many further gains like the last would not reach the limit.
constexpr double hopeless_rounds = 4;
/// The more the draws differ, the less the samples are linear in them, and the likelier it is that
/// the fit lies in another valley than the object. So error bars are widened by this share at the
/// limit, and by the square of the miss over it up to the second number.
constexpr double widening_at_limit = 0.13;
constexpr double widest_miss = 2;
/// The advice to lower the noise is tested with this share of it.
constexpr double lower_noise = 1.0 / 3;

/// The mean of 1 - IoU over the draws, with what a finer grid may still change.
double expected_miss(const Posterior& posterior, const Outcome& leader, double q_min,
                     const DrawSettings& settings) {
  const Posterior::Draws draws = posterior.draws(posterior.trial_points(), settings);
  const Mask support = support_of(draws.center, q_min);
  double sum = 0;
  for_each_draw(draws, settings.count,
                [&](const Image& drawn) { sum += 1 - iou(support, support_of(drawn, q_min)); });
  // A squared error of the contrast is about the share of the support that is wrong.
  const double grid = grid_error(leader);
  return std::hypot(sum / as_real(settings.count),
                    leader.has(Ingredient::dielectric) ? square(grid) : grid);
}

/// What would decide the picture.
std::string cures(const Outcome& leader, const Imaging& imaging, bool less_noise_helps) {
  std::vector<std::string> list;
  const Measurement& lowest = imaging.measurements.front();
  if (2 * measured_count(lowest) < lowest.values.size() ||
      judge_aperture(lowest, enclosure_of(imaging.pixels).center))
    list.emplace_back("a wider aperture");
  if (less_noise_helps) list.emplace_back("a third of the noise");
  list.emplace_back("a higher frequency");
  // Half a wavelength more in a cavity or a gap changes little at one frequency.
  if (leader.has(Ingredient::metal) && imaging.measurements.size() == 1)
    list.emplace_back("a further frequency");
  return listing(list, ", ", " or ") +
         (less_noise_helps ? "" : "; a third of the noise would not do");
}

std::optional<Doubt> judge_posterior(Posterior& posterior, const Outcome& leader, double q_min,
                                     const Imaging& imaging) {
  const auto miss = [&](Index count, double noise_factor = 1) {
    return expected_miss(posterior, leader, q_min, {count, 0, noise_factor});
  };
  double expected = miss(trial_draws);
  while (close_call * expected > decided_miss && posterior.learn_more()) {
    const double before = std::exchange(expected, miss(trial_draws));
    if (expected - hopeless_rounds * (before - expected) > close_call * decided_miss) break;
  }
  if (close_call * expected > decided_miss && expected < close_call * decided_miss)
    expected = miss(careful_draws);
  if (expected < decided_miss) return std::nullopt;
  return Doubt{doubt_codes::image_undetermined,
               message("the data do not decide the picture: objects that explain them as well "
                       "differ from it in about ",
                       percent(expected), " of the support. Measure with ",
                       cures(leader, imaging, miss(trial_draws, lower_noise) < decided_miss))};
}

} // namespace

void add_uncertainty(Refinement& refinement, const Report& report, const Imaging& imaging,
                     std::shared_ptr<Posterior> posterior) {
  const RefineSettings& settings = imaging.settings;
  if (report.out_of_time) {
    refinement.uncertainty.reset();
    return;
  }
  const Outcome& leader = *report.leader();
  // Where a fit has another doubt, more data are not what it lacks first.
  const bool judged = refinement.doubts.empty();
  if (!(judged || settings.uncertainty)) return;
  if (!support_of(leader.final().image, refinement.q_min).any()) return;
  if (!posterior) posterior = std::make_shared<LaplacePosterior>(leader.problem(), leader.final());
  if (const auto doubt =
          judged ? judge_posterior(*posterior, leader, refinement.q_min, imaging) : std::nullopt) {
    refinement.doubts.push_back(*doubt);
    refinement.warnings = texts_of(refinement.doubts);
    refinement.converged = false;
  }
  if (!settings.uncertainty) return;
  while (posterior->learn_more()) {
  }
  const double miss = expected_miss(*posterior, leader, refinement.q_min, {careful_draws});
  refinement.uncertainty =
      error_bars(*posterior, report, refinement.q_min,
                 PhysicalScale(imaging.measurements, imaging.pixels, imaging.known), settings.seed,
                 1 + widening_at_limit * square(std::min(miss / decided_miss, widest_miss)));
}

} // namespace monoscat
