// From a search's report to the public result.
#pragma once

#include "fit/search/search.hpp"
#include "fit/starts/start_data.hpp"
#include "fit/tables/scaled_search.hpp"
#include "runtime/progress.hpp"
#include "verdict/fit_verdict.hpp"

namespace monoscat {

/// The leader, then the others by their scores.
std::vector<Candidate> candidates_of(const Report& report);
/// The leader's image with the verdict on it, or the empty image if time ran out before any fit.
Refinement refinement_of(const Report& report, const std::vector<Measurement>& measurements,
                         const Grid& pixels, const RefineSettings& settings, AntennaCause antennas);
/// Adds the candidates of a search that did not give the result.
void add_ruled_out(Refinement& refinement, std::vector<Candidate> candidates);
/// That of the chosen report, with the search's scale and all its candidates.
Refinement refinement_of(const ScaledSearch& search, const std::vector<Measurement>& measurements,
                         const Grid& pixels, const RefineSettings& settings, AntennaCause antennas);
/// The empty image, with no doubt.
Refinement empty_refinement(const std::vector<Measurement>& measurements, const Grid& pixels,
                            const RefineSettings& settings);
Result result_of(const Refinement& refinement);
/// If so, the flaws of the image say nothing of the data or the settings.
bool ran_out_of_time(const Result& result);
/// Whether a fit has a doubt that wrong data or settings could cause, and is worth their diagnosis.
bool may_have_failed(const Result& result);

/// The arguments of the public `refine`, where the far field may be lacking and the time limit has
/// begun.
struct ObjectTask {
  /// From the lowest wave number up.
  std::vector<Measurement> measurements;
  std::optional<FarField> far_field;
  Grid grid;
  RefineSettings settings;
  Deadline deadline;
};

/// One search for an object.
struct ObjectSearch {
  /// There is a dataset for each of the task's measurements.
  ObjectSearch(const ObjectTask& task, std::vector<Dataset> datasets);

  const Report& report() const { return search.report(); }
  /// A cause that was found by a further test comes before the verdict's doubts.
  Refinement refinement(const ObjectTask& task, AntennaCause antennas,
                        const std::optional<Doubt>& cause = std::nullopt) const;

  SharedStartData start_data;
  ScaledSearch search;
};

/// Fits the samples as they are, in any order. Refuses any that still need a calibration.
Refinement refine_as_given(ObjectTask task, AntennaCause antennas = AntennaCause::untried);

} // namespace monoscat
