// The fits of a wide, weak object. Each chooses its own channels and its penalty on its way.
#pragma once

#include "fit/tables/task.hpp"
#include "fit/wide/travel_times.hpp"
#include "fit/wide/wide_fit.hpp"

namespace monoscat {

/// A fit is lost, and goes no further, if a round leaves this cost beyond that of the noise.
inline constexpr double lost_cost = 0.05;

/// With the noise that reciprocal pairs show, where the samples have no other estimate.
std::vector<Measurement> with_reciprocal_noise(std::vector<Measurement> measurements);

/// The starts of one table share it. If total fields alone fix the antennas, each fit refines them
/// for the next.
class WideTrials {
public:
  explicit WideTrials(FitTask task);

  /// With every channel that the settings allow. An alternative has both signs against them.
  Hypothesis hypothesis(bool alternative) const;

  // These run the search's present trial.
  /// The rays in the shadow are delayed by so many more cycles.
  void from_travel_times(Search& search, int cycles);
  void from_image(Search& search, const Grid& grid, const Filling& start);

  /// Whether the last fit was lost, and whether other cycles of its travel times may cure that.
  bool lost() const { return lost_; }
  bool may_lack_cycles() const { return lost_ && times_ && times_->has_shadow(); }
  /// The samples, with the last calibration.
  const Series& series() const { return task_; }

private:
  Hypothesis made_of(const std::vector<Ingredient>& channels, bool alternative) const;
  void fit_from(Search& search, const Grid& grid, const Filling& start);
  /// Returns whether the fit went to its end.
  bool run(WideFit& fit, std::vector<Ingredient>& channels, bool alternative);
  void fit_antennas(WideFit& fit, Index sets);

  FitTask task_;
  std::vector<Ingredient> all_channels_{Ingredient::dielectric};
  ModelFactory make_model_;
  std::optional<TravelTimes> times_;
  bool lost_ = true;
};

} // namespace monoscat
