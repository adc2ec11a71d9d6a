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

/// One fit of the lowest frequency from the empty image, with either sign. It is empty if that
/// fails.
Report rough_search(const Survey& survey, const Settings& settings, Deadline deadline);

/// The survey, with the range that a first fit of the lowest frequency shows.
Survey with_guessed_range(const Survey& survey, const Settings& settings, Deadline deadline);

struct Searches {
  /// The search that gives the result.
  Report report;
  std::vector<Report> others = {};
};

/// Without a q_min it guesses one, and searches again if the leader shows another.
Searches search_at_scale(const Survey& survey, const Settings& settings,
                         const std::function<Table(const Scale&)>& make_table, Deadline deadline);

} // namespace monoscat
