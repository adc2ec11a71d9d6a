// The search for a wide, weak object, which has its own starts and its own optimiser. Its fits do
// not need to know the noise, so they can come before the examination of the data.
#pragma once

#include "fit/wide/wide_fit.hpp"
#include "result/fit_result.hpp"
#include "rig/calibration.hpp"

namespace monoscat {

/// Whether the region is wide at the highest wave number, and the settings allow a weak object. The
/// measurements run from the lowest wave number up.
bool suits_wide_search(const std::vector<Measurement>& measurements, const Grid& region,
                       const RefineSettings& settings);

class WideSearch {
public:
  /// Fits from travel times, or the given start. If total fields alone fix the antennas of the
  /// calibration, which may be null, those are fitted too.
  WideSearch(ObjectTask task, RigCalibration* calibration);

  /// As they were fitted: without their zeros, and with the last calibration.
  const std::vector<Measurement>& measurements() const { return task_.measurements; }
  /// If a fit explains the samples to the noise that reciprocity shows, takes that for theirs. They
  /// then need no other examination.
  bool settles_by_reciprocity();
  /// One whose enclosure just holds the object, if a fit is near the samples. They are examined
  /// much faster in that than in the whole region.
  Grid filled_region() const;
  /// Takes the same samples with their errors. Fits again if any were left out, and tries further
  /// starts while no fit explains them.
  void go_on(std::vector<Measurement> examined);

  /// If no fit comes near the samples, the object may be strong. The other search is then run, if
  /// it is within its size limits, and the better fit is the result.
  Refinement refinement_or(AntennaCause antennas,
                           const std::function<Refinement()>& other_search) const;
  std::optional<std::string> note_on_focus() const;

private:
  using StartImage = std::pair<Grid, Filling>;
  /// What was tried, and what came of it.
  struct Attempt {
    std::string start;
    /// Whether it has both signs against the settings.
    bool objection;
    std::vector<Ingredient> layers = {};
    bool sharp = false, lost = true;
    std::optional<FinishedFit> finished = std::nullopt;
    std::shared_ptr<Posterior> posterior = nullptr;
    double seconds = 0, defocus = 0;
  };
  /// The report points into the hypotheses.
  struct Ranking {
    std::deque<Hypothesis> hypotheses;
    Report report;
  };

  void attempt_first(bool objection);
  /// These two return whether the fit went to its end.
  bool attempt(Attempt attempt, const std::function<StartImage()>& start);
  bool run(WideFit& fit, Attempt& attempt);
  void fit_antennas(WideFit& fit, Index sets);
  Hypothesis hypothesis_of(const Attempt& attempt) const;
  Ranking ranking() const;
  /// Null if that has no leader.
  const Attempt* leading_attempt(const Report& report) const;
  /// Whether a fit explains the samples, or an objection says why none does; or time has run out.
  bool settled() const;
  /// Whether a weak object comes so close that only the model can be at fault, and not the start.
  bool is_near() const;
  Refinement refinement(AntennaCause antennas) const;

  ObjectTask task_;
  RigCalibration* calibration_;
  std::vector<Attempt> fits_;
  bool out_of_time_ = false;
};

} // namespace monoscat
