#include "fit/search/report.hpp"

#include "fit/problem/artefacts.hpp"

namespace monoscat {
namespace {

using Standing = Hypothesis::Standing;

/// A fit is a rival if its prior and its price are within these points of the leader's.
constexpr double rival_points = 0.4;
/// A rival shows another object if it is at least this relative distance away.
constexpr double rival_distance = 0.5;

} // namespace

const Fit& Outcome::coarse() const {
  return located.value(); // NOLINT(bugprone-unchecked-optional-access)
}

const FinishedFit& Outcome::final() const {
  return finished.value(); // NOLINT(bugprone-unchecked-optional-access)
}

bool Outcome::may_lead() const {
  const Standing standing = hypothesis->standing;
  return located &&
         (standing == Standing::permitted || (standing == Standing::needs_proof && explains));
}

bool Outcome::holds() const {
  return explains && artefacts <= (finished ? tolerated_artefacts : curable_artefacts);
}

const Outcome* Report::best_where(const std::function<bool(const Outcome&)>& counts) const {
  const Outcome* best = nullptr;
  for (const Outcome& outcome : outcomes)
    if (outcome.located && counts(outcome) &&
        (best == nullptr || outcome.score.total() < best->score.total()))
      best = &outcome;
  return best;
}

const Outcome* Report::leader() const { return best_where(&Outcome::may_lead); }

const Outcome* Report::alternative() const {
  const Outcome* chosen = leader();
  if (chosen == nullptr) return nullptr;
  return best_where([&](const Outcome& outcome) {
    return outcome.contradicts && outcome.holds() && outcome.score.total() < chosen->score.total();
  });
}

const Outcome* Report::rival() const {
  const Outcome& chosen = *leader();
  const auto complexity = [](const Outcome& each) { return each.score.prior + each.score.price; };
  const Outcome* found = nullptr;
  double farthest = rival_distance;
  for (const Outcome& other : outcomes) {
    // Bodies with dipoles can mimic a graded body, and have lost already with all their credit.
    if (!other.may_lead() || !other.holds() || other.hypothesis->replaces_rings ||
        complexity(other) > complexity(chosen) + rival_points)
      continue;
    if (const double apart = distance(chosen.coarse(), other.coarse()); apart > farthest) {
      farthest = apart;
      found = &other;
    }
  }
  return found;
}

const Outcome* Report::best_of(const Hypothesis& hypothesis) const {
  return best_where([&](const Outcome& outcome) { return outcome.hypothesis == &hypothesis; });
}

int Report::fit_count(const Hypothesis& hypothesis) const {
  return static_cast<int>(std::count_if(outcomes.begin(), outcomes.end(), [&](const Outcome& each) {
    return each.hypothesis == &hypothesis && each.located;
  }));
}

} // namespace monoscat
