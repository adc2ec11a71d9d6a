#include "verdict/fit_verdict.hpp"

#include "result/error_bars.hpp"
#include "runtime/message.hpp"
#include "verdict/setup_verdict.hpp"

#include <utility>

namespace monoscat {
namespace {

/// The number of draws for a quick mean of 1 - IoU. They give it to about 6%.
constexpr Index trial_draws = 12;
/// Within this factor of decided_miss, it is found again with careful_draws.
constexpr double close_call = 1.2;
/// The posterior learns no more once so many further gains like the last would not reach the limit.
constexpr double hopeless_rounds = 4;
/// The advice to lower the noise is tested with this share of it.
constexpr double lower_noise = 1.0 / 3;

} // namespace

Doubts judge_posterior(Posterior& posterior, const Fitted& fitted, double q_min) {
  const auto miss = [&](Index count, double noise_factor = 1) {
    return expected_miss(posterior, *fitted.report.leader(), q_min, {count, 0, noise_factor});
  };
  double expected = miss(trial_draws);
  while (close_call * expected > decided_miss && posterior.learn_more()) {
    const double before = std::exchange(expected, miss(trial_draws));
    if (expected - hopeless_rounds * (before - expected) > close_call * decided_miss) break;
  }
  if (close_call * expected > decided_miss && expected < close_call * decided_miss)
    expected = miss(careful_draws);
  if (expected < decided_miss) return {};
  return {Doubt{doubt_codes::image_undetermined,
                message("the data do not decide the picture: objects that explain them as well "
                        "differ from it in about ",
                        percent(expected), " of the support. ",
                        miss(trial_draws, lower_noise) < decided_miss / close_call
                            ? "Measure with a third of the noise"
                            : "A third of the noise would not be enough")}};
}

} // namespace monoscat
