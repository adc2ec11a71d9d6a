// What is tried to image a wide, weak object. Its fits do not need to know the noise, so the first
// can come before the examination of the data, as a pilot.
#pragma once

#include "fit/tables/task.hpp"

namespace monoscat {

/// Whether the region is wide at the highest wave number, and the settings allow a weak object.
bool suits_wide_fit(const std::vector<Measurement>& measurements, const Grid& region,
                    const Settings& settings);

struct Pilot {
  /// With the antennas that it has fitted. The samples have their noise only if it explains them.
  Series series;
  Report report;
  /// Whether a fit explains the samples to the noise that reciprocity shows. They then need no
  /// other examination.
  bool explains;
  /// What the object fills, if a fit is near the samples. They are examined much faster in that.
  std::optional<Enclosure> object;
  /// The relative noise that reciprocity shows.
  double noise;
  bool lost;
};

/// Fits samples that were not examined, from travel times or from the given start.
Pilot run_pilot(const FitTask& task);

/// Goes on with the examined samples. It fits again if any were left out, and tries further starts
/// while no fit explains them. The report is empty if the solver has failed on all.
Fitted fit_wide(const FitTask& task, const Pilot& pilot);

/// Whether a fit explains the samples, or an alternative says why none does; or time has run out.
bool is_settled(const Report& report);

} // namespace monoscat
