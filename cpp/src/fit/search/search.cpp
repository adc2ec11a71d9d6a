#include "fit/search/search.hpp"

#include "fit/optimiser/model_grids.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"

#include <utility>

namespace monoscat {
namespace {

/// Fits within this relative distance show the same object.
constexpr double same_distance = 0.3;
/// A finer grid may halve the variation of an alternative's fit, which has had few starts and
/// steps.
constexpr double ripple_points = 1;

/// The points of the simplest image that the outcome has passed through.
double prior_points(const Outcome& outcome) {
  if (!outcome.explains) return unexplained_points;
  if (outcome.hypothesis->wide) return 0;
  const double coarse = variation_points(outcome.problem(), outcome.coarse()),
               artefacts = outcome.artefacts / tolerated_artefacts;
  if (outcome.finished)
    return std::min(coarse, variation_points(outcome.problem(), outcome.last_fit())) + artefacts;
  return coarse - (outcome.contradicts ? ripple_points : 0) +
         (outcome.artefacts <= curable_artefacts ? 0 : artefacts);
}

/// Until a fit is finished, its score is the best that a finer grid could give it. So the leader is
/// known as soon as it is a finished one, and most fits are never finished.
void assess(Outcome& outcome) {
  const Fit& coarse = outcome.coarse();
  const ErrorModel errors = outcome.problem().errors();
  const std::optional<FinishedFit>& finished = outcome.finished;
  const bool fine = finished && outcome.hypothesis->finishes;
  outcome.explains =
      outcome.last_fit().misfit() <= (fine ? errors.allowed() : errors.allowed_when_coarse());
  outcome.artefacts = finished ? finished->artefacts : artefact_share(coarse.grid, coarse.x);
  const double squared_misfit = fine               ? finished->squared_misfit
                                : outcome.explains ? errors.hoped_when_fine(coarse.squared_misfit)
                                                   : coarse.squared_misfit;
  outcome.contradicts = outcome.hypothesis->shows_claim && outcome.hypothesis->shows_claim(outcome);
  outcome.score = {misfit_points(errors, squared_misfit), prior_points(outcome),
                   outcome.hypothesis->price};
}

} // namespace

Report rescored(Report report, const std::vector<Dataset>& data) {
  for (Outcome& outcome : report.outcomes) {
    const auto hypothesis = std::make_shared<Hypothesis>(*outcome.hypothesis);
    hypothesis->problem.data = data;
    outcome.hypothesis = report.hypotheses.emplace_back(hypothesis).get();
    if (outcome.located) assess(outcome);
  }
  return report;
}

Report Search::try_to_run(const Table& table, Deadline deadline, Report earlier) {
  try {
    return run(table, deadline, std::move(earlier));
  } catch (const SolverError&) {
    return {};
  }
}

Report Search::run(const Table& table, Deadline deadline, Report earlier) {
  const DeadlineScope scope(deadline);
  Search search;
  Report& report = search.report_ = std::move(earlier);
  report.hypotheses.insert(report.hypotheses.end(), table.hypotheses.begin(),
                           table.hypotheses.end());
  std::vector<const Trial*> followers;
  const Outcome* followed = nullptr;
  for (const Trial& trial : table.trials) {
    if (trial.follows_leader) {
      followers.push_back(&trial);
      if (followed != nullptr && report.leader() == followed) search.attempt(trial);
    } else {
      search.attempt(trial);
    }
    if (!followers.empty() && report.leader() != followed) {
      followed = report.leader();
      for (const Trial* follower : followers) search.attempt(*follower);
    }
    // No fit of such data can pass the verdict, so one is enough.
    if (scope.expired() ||
        (report.leader() != nullptr && report.leader()->problem().errors().drowns_the_signal()))
      break;
  }
  search.finish_leaders(true);
  report.out_of_time = report.out_of_time || scope.expired();
  if (report.leader() == nullptr && !report.out_of_time) {
    if (search.first_failure_) std::rethrow_exception(search.first_failure_);
    throw SolverError("no start led to a fit");
  }
  return std::move(report);
}

void Search::attempt(const Trial& trial) {
  present_ = &trial;
  if (trial.when ? !trial.when(*this) : settled()) return;
  lap();
  try {
    DeadlineScope::check();
    if (!hypothesis().wide)
      require_fit_fits(problem().experiments(), problem().pixels, problem().prior.q_min);
    trial.start(*this);
  } catch (const OutOfTime&) {
    return; // The scope remembers it.
  } catch (const SolverError&) {
    if (!first_failure_) first_failure_ = std::current_exception();
    give_up(std::nan(""));
  } catch (const InputError&) {
    // A richer hypothesis may pass a size limit, and is then left out.
    if (report_.outcomes.empty()) throw;
  }
}

double Search::lap() {
  const Clock::time_point now = Clock::now();
  return std::chrono::duration<double>(now - std::exchange(lap_start_, now)).count();
}

Outcome& Search::record(std::optional<Fit> located, double misfit) {
  return report_.outcomes.emplace_back(
      Outcome{&hypothesis(), present_->name, std::move(located), misfit, std::nullopt, lap()});
}

void Search::give_up(double misfit) { record(std::nullopt, misfit); }

const Outcome& Search::submit(Fit located) {
  const double misfit = located.misfit();
  Outcome& outcome = record(std::move(located), misfit);
  assess(outcome);
  finish_leaders(false);
  return outcome;
}

Outcome& Search::submit(FinishedFit finished) {
  Outcome& outcome = record(finished.fit, finished.fit.misfit());
  outcome.finished = std::move(finished);
  assess(outcome);
  return outcome;
}

void Search::submit(Hypothesis narrowed, FinishedFit finished,
                    std::shared_ptr<Posterior> posterior) {
  Outcome& outcome = submit(std::move(finished));
  outcome.hypothesis =
      report_.hypotheses.emplace_back(std::make_shared<const Hypothesis>(std::move(narrowed)))
          .get();
  outcome.posterior = std::move(posterior);
  assess(outcome);
}

void Search::finish_leaders(bool all) {
  for (;;) {
    const Outcome *leader = report_.leader(), *alternative = report_.alternative();
    const auto next =
        std::find_if(report_.outcomes.begin(), report_.outcomes.end(), [&](const Outcome& each) {
          return (&each == leader || &each == alternative) && !each.finished &&
                 (all || each.holds());
        });
    if (next == report_.outcomes.end()) return;
    finish_outcome(*next);
  }
}

void Search::finish_outcome(Outcome& outcome) {
  lap();
  try {
    if (outcome.hypothesis->finishes)
      outcome.finished = finish(outcome.problem(), outcome.coarse());
  } catch (const SolverError&) { // NOLINT(bugprone-empty-catch): the coarse fit stands.
  } catch (const OutOfTime&) {   // NOLINT(bugprone-empty-catch): the same.
  }
  if (!outcome.finished) outcome.finished = leave_unfinished(outcome.problem(), outcome.coarse());
  outcome.seconds += lap();
  assess(outcome);
}

bool Search::is_repeated(const Outcome& outcome) const {
  return std::any_of(report_.outcomes.begin(), report_.outcomes.end(), [&](const Outcome& other) {
    return &other != &outcome && other.hypothesis == outcome.hypothesis && other.explains &&
           distance(outcome.coarse(), other.coarse()) < same_distance;
  });
}

bool Search::settled() const {
  const Outcome* leader = report_.leader();
  if (leader == nullptr) return false;
  if (report_.alternative() != nullptr) return true;
  if (!leader->holds()) return false;
  if (leader->hypothesis->wide) return true;
  // A solid peak that the grid hardly resolves may be a true core or a large artefact. It must have
  // been found twice.
  const Fit& fit = leader->coarse();
  return suspect_share(leader->problem(), fit) <=
             artefact_share(fit.grid, fit.x) + tolerated_artefacts ||
         is_repeated(*leader);
}

} // namespace monoscat
