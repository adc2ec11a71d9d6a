// Runs a table of trials in order, and ranks their fits by one score. It knows no material, no
// likelihood and no start: a new one is a further row.
#pragma once

#include "fit/search/report.hpp"
#include "runtime/progress.hpp"

namespace monoscat {

class Search;

/// Makes any number of fits of the search's present problem, and submits each.
using Start = std::function<void(Search&)>;
/// Whether a trial is worth its time, after the outcomes so far.
using Condition = std::function<bool(const Search&)>;

/// A row of the table.
struct Trial {
  const Hypothesis* hypothesis;
  /// The start's name, for people.
  std::string name;
  Start start;
  /// Null stands for: unless the search is settled.
  Condition when = nullptr;
  /// Whether it comes up again each time that a later row changes the leader.
  bool follows_leader = false;
};

struct Table {
  Hypotheses hypotheses;
  std::vector<Trial> trials;

  const Hypothesis* add(Hypothesis hypothesis) {
    return hypotheses.emplace_back(std::make_shared<const Hypothesis>(std::move(hypothesis))).get();
  }
};

/// The same fits, scored against other datasets with the same samples, such as with another noise.
Report rescored(Report report, const std::vector<Dataset>& data);

class Search {
public:
  /// The report has a finished leader unless time ran out before any fit. A solver's failure ends
  /// only its own trial, and is thrown if all have failed. The search goes on from an earlier
  /// report.
  static Report run(const Table& table, Deadline deadline = std::nullopt, Report earlier = {});
  /// The same, but the report is empty if all trials have failed.
  static Report try_to_run(const Table& table, Deadline deadline, Report earlier = {});

  const Report& report() const { return report_; }
  /// Whether the leader holds, or an alternative says why it cannot.
  bool settled() const;

  // For the start that is running.
  const Hypothesis& hypothesis() const { return *present_->hypothesis; }
  const Problem& problem() const { return hypothesis().problem; }
  /// Takes a fit to all the data on a coarse grid, and ranks it.
  const Outcome& submit(Fit located);
  /// The same for a start that finishes its own fit.
  Outcome& submit(FinishedFit finished);
  /// The same for an optimiser that has also narrowed the hypothesis on its way.
  void submit(Hypothesis narrowed, FinishedFit finished, std::shared_ptr<Posterior> posterior);
  /// Records a fit that is not worth ranking.
  void give_up(double misfit);

private:
  Search() = default;
  void attempt(const Trial& trial);
  Outcome& record(std::optional<Fit> located, double misfit);
  /// Finishes the best outcome until one stays the best. With `all`, also those that are too far
  /// from the data to hold.
  void finish_leaders(bool all);
  void finish_outcome(Outcome& outcome);
  bool is_repeated(const Outcome& outcome) const;
  /// The seconds since the last call.
  double lap();

  Report report_;
  const Trial* present_ = nullptr;
  std::exception_ptr first_failure_;
  Clock::time_point lap_start_;
};

} // namespace monoscat
