#include "verdict/fit_verdict.hpp"

#include "result/error_bars.hpp"
#include "runtime/message.hpp"
#include "verdict/setup_verdict.hpp"

#include <utility>

namespace monoscat {
namespace {

/// The number of draws for a quick mean of 1 - IoU. They give it to about 6%.
constexpr Index trial_draws = 12;
/// Within this factor of its limit, it is found again with careful_draws.
constexpr double close_call = 1.2;
/// The posterior learns no more once so many further gains like the last would not reach the limit.
constexpr double hopeless_rounds = 4;
/// The advice to lower the noise is tested with this share of it.
constexpr double lower_noise = 1.0 / 3;

/// The data decide the values in the picture if the draws differ from them by less than this.
constexpr double decided_error = 0.5;
/// Draws of a dielectric that differ by less than this agree on its bodies, and differ only about
/// the threshold of the support. Their supports may then differ by outline_margin times as much.
constexpr double sure_error = 0.4, outline_margin = 1.4;
/// Without a q_min, only our preference makes bodies homogeneous. Objects that are not may differ
/// from them by this much in the support. It was set in 2D, and is not used in 3D.
constexpr double decided_miss_of_cells = 0.25;
/// Such objects are drawn only if the homogeneous ones reach this share of their own limit.
constexpr double suspect_bodies = 0.65;

/// How far a posterior's draws are from the leader, as a share of what is allowed.
class Indecision {
public:
  Indecision(Posterior& posterior, const Outcome& leader, double q_min, double miss_limit,
             double error_limit)
      : posterior_(posterior), leader_(leader), q_min_(q_min), miss_limit_(miss_limit),
        error_limit_(error_limit) {
    measure(trial_draws);
    while (close_call * share() > 1 && posterior.learn_more()) {
      const double before = share();
      measure(trial_draws);
      if (share() - hopeless_rounds * (before - share()) > close_call) break;
    }
    if (close_call * share() > 1 && share() < close_call) measure(careful_draws);
  }

  double share() const { return share_of(spread_); }

  /// The posterior holds a fitted factor fixed, so with one it cannot test what less noise would
  /// do.
  Doubt doubt(bool fitted_factor) const {
    std::string text =
        message("the data do not decide the picture: objects that explain them as well differ from "
                "it in about ",
                percent(spread_.miss), " of the support, and by ", percent(spread_.error),
                " in the contrast");
    if (!fitted_factor)
      text += close_call * share_of(spread_of(posterior_, leader_, q_min_,
                                              {trial_draws, 0, lower_noise})) <
                      1
                  ? ". Measure with a third of the noise"
                  : ". A third of the noise would not be enough";
    return {doubt_codes::image_undetermined, text};
  }

private:
  void measure(Index draws) { spread_ = spread_of(posterior_, leader_, q_min_, {draws}); }
  double share_of(const Spread& spread) const {
    const double miss = spread.miss / miss_limit_;
    if (leader_.has(Ingredient::metal)) return std::max(miss, spread.error / error_limit_);
    return std::max({std::min(miss, spread.error / sure_error), miss / outline_margin,
                     spread.error / error_limit_});
  }

  const Posterior& posterior_;
  const Outcome& leader_;
  double q_min_, miss_limit_, error_limit_;
  Spread spread_{};
};

} // namespace

Doubts judge_posterior(Posterior& posterior, const Fitted& fitted, double q_min) {
  const Outcome& leader = *fitted.report.leader();
  const Indecision own(posterior, leader, q_min, decided_miss, decided_error);
  if (own.share() >= 1) return {own.doubt(fitted.fitted_factor)};
  if (!leader.problem().prior.guessed || !leader.final().of_bodies ||
      own.share() < suspect_bodies || leader.coarse().grid.dimension() == 3)
    return {};
  const std::shared_ptr<Posterior> of_cells = posterior_of_cells(leader);
  const Indecision wider(*of_cells, leader, q_min, decided_miss_of_cells, infinity);
  return wider.share() >= 1 ? Doubts{wider.doubt(fitted.fitted_factor)} : Doubts();
}

} // namespace monoscat
