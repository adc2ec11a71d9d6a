// A search whose scale and signs come from q_min, or else from the data.
#pragma once

#include "fit/search/search.hpp"
#include "fit/tables/hypotheses.hpp"

namespace monoscat {

/// What a table is made for.
struct Scale {
  Survey survey;
  /// The fit that a guessed range was read from, if it is worth going on with.
  const Outcome* earlier = nullptr;
};

/// The survey, with the range that a first fit of the lowest frequency shows.
Survey with_guessed_range(const Survey& survey, const RefineSettings& settings, Deadline deadline);

class ScaledSearch {
public:
  /// Without a q_min it guesses one, and searches again if the leader shows another.
  ScaledSearch(const Survey& survey, const RefineSettings& settings,
               const std::function<Table(const Scale&)>& make_table, Deadline deadline);

  const Report& report() const { return chosen_->report; }
  /// Those of the other searches.
  std::vector<const Report*> other_reports() const;
  /// The given ones, or those of the leader's image.
  double q_min() const { return q_min_; }
  bool both_signs() const { return both_signs_; }

private:
  /// The report points into the table.
  struct Round {
    Round(Table made, Deadline deadline)
        : table(std::move(made)), report(Search::run(table, deadline)) {}
    Table table;
    Report report;
  };

  std::deque<Round> rounds_;
  Round* chosen_ = nullptr;
  double q_min_;
  bool both_signs_;
};

} // namespace monoscat
