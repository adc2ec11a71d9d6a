#include "fit/tables/conditions.hpp"

#include "fit/optimiser/metal.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"
#include "fit/starts/dipoles.hpp"
#include "geometry/image_tools.hpp"
#include <utility>

namespace monoscat {
namespace {

/// In units of q_min. A fit with such a peak may be resonating in place of a void.
constexpr double suspect_peak = 3;
/// TE waves are tried where the leader's dipoles have more than this share.
constexpr double least_te_share = 0.6;

/// An image of rings may pass for many small homogeneous bodies, but not for so few.
constexpr Index few_bodies = 2;

bool is_plain(const Outcome& outcome) {
  const Fit& fit = outcome.last_fit();
  return outcome.finished && outcome.finished->of_bodies &&
         length(components(fit.grid, magnitudes(fit.grid, fit.x).array() > 0.5)) <= few_bodies;
}

/// The largest |q| of the leader, which must exist.
double leading_peak(const Search& search) {
  return search.report().leader()->last_fit().filling.contrast.cwiseAbs().maxCoeff();
}

bool is_mixed(const Outcome& outcome) {
  return outcome.has(Ingredient::metal) && outcome.has(Ingredient::dielectric);
}

} // namespace

Condition while_leading(const Hypothesis* hypothesis) {
  return [hypothesis](const Search& search) {
    const Outcome* leader = search.report().leader();
    return leader != nullptr && leader->hypothesis == hypothesis &&
           search.report().alternative() == nullptr;
  };
}

Condition while_made_like(const Hypothesis* hypothesis) {
  return [hypothesis](const Search& search) {
    const Outcome* leader = search.report().leader();
    const auto channels = {Ingredient::absorption, Ingredient::metal, Ingredient::density};
    return leader != nullptr && search.report().alternative() == nullptr &&
           std::all_of(channels.begin(), channels.end(), [&](Ingredient channel) {
             return leader->has(channel) == hypothesis->problem.law->has(channel);
           });
  };
}

Condition while_unproved(const Hypothesis* hypothesis) {
  return [hypothesis](const Search& search) {
    const Outcome* best = search.report().best_of(*hypothesis);
    return best == nullptr || !best->holds();
  };
}

Condition both(Condition first, Condition second) {
  return [first = std::move(first), second = std::move(second)](const Search& search) {
    return first(search) && second(search);
  };
}

bool may_hide_metal(const Search& search) {
  return !search.settled() ||
         (search.report().alternative() == nullptr && leading_peak(search) >= metallic_contrast);
}

bool leaves_misfit(const Search& search) {
  const Outcome& leader = *search.report().leader();
  return !search.settled() ||
         leader.coarse().squared_misfit > leader.problem().errors().rig_floor();
}

bool can_go_on_from_leader(const Search& search) {
  const Outcome* leader = search.report().leader();
  return leader != nullptr && !leader->has(Ingredient::metal) &&
         leader->coarse().misfit() < hopeless_misfit(leader->problem());
}

bool is_worth_enriching(const Search& search) {
  return can_go_on_from_leader(search) && leaves_misfit(search);
}

Condition may_follow_another_law(const Hypothesis* law) {
  return [law](const Search& search) {
    const Outcome* leader = search.report().leader();
    if (leader == nullptr || (leader->explains && !leader->has(Ingredient::absorption)))
      return false;
    // A fit that went on from another is in the same valley.
    bool tried = false;
    for (const Outcome& outcome : search.report().outcomes)
      tried = outcome.hypothesis == law ||
              (tried && (&outcome != leader || outcome.start == "best fit"));
    return !tried;
  };
}

bool shows_a_level(const Search& search) {
  const Outcome& leader = *search.report().leader();
  return leader.artefacts <= curable_artefacts &&
         leader.coarse().misfit() < unpromising_misfit(leader.problem());
}

bool may_hide_void(const Search& search) {
  const Report& report = search.report();
  const Outcome* leader = report.leader();
  if (leader == nullptr || report.alternative() != nullptr) return false;
  if (!leader->holds() || is_mixed(*leader)) return true;
  // Nothing resonates in an absorbing body, and a first start does not lead to a resonance.
  return !leader->has(Ingredient::absorption) && report.fit_count(*leader->hypothesis) > 1 &&
         leading_peak(search) >= suspect_peak * std::abs(leader->problem().prior.q_min);
}

double DipoleScreen::share_in(const Search& search) {
  const Outcome* leader = search.report().leader();
  if (std::exchange(screened_, leader) != leader)
    share_ = leader->has(Ingredient::metal) || is_plain(*leader)
                 ? 0
                 : solid_bodies_of(leader->coarse(), leader->problem().lowest_k()).dipole_share;
  return share_;
}

bool DipoleScreen::may_mimic_dipoles(const Search& search) {
  return can_go_on_from_leader(search) && share_in(search) != 0;
}

bool DipoleScreen::may_hide_te_waves(const Search& search) {
  const Outcome *leader = search.report().leader(), *alternative = search.report().alternative();
  if (leader == nullptr ||
      (alternative != nullptr && alternative->problem().polarization() == Polarization::te))
    return false;
  if (alternative == nullptr && (!leader->holds() || is_mixed(*leader))) return true;
  return share_in(search) > least_te_share;
}

} // namespace monoscat
