#include "fit/search/report.hpp"

#include "fit/problem/artefacts.hpp"

namespace monoscat {

using Standing = Hypothesis::Standing;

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
  return explains && ghosts <= (finished ? tolerated_ghosts : curable_ghosts);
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

const Outcome* Report::objection() const {
  const Outcome* chosen = leader();
  if (chosen == nullptr) return nullptr;
  return best_where([&](const Outcome& outcome) {
    return outcome.doubt && outcome.holds() && outcome.score.total() < chosen->score.total();
  });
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
