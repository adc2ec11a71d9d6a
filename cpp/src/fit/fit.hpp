// The method `refined`: one call for each kind of unknown.
#pragma once

#include "fit/tables/wide_table.hpp"
#include "forward/known/known_model.hpp"

namespace monoscat {

/// An object in its host. The pilot is set for a wide region. If the samples are `faulty`, no other
/// antennas are tried.
Fitted fit_object(const FitTask& task, const std::optional<Pilot>& pilot, bool faulty);

/// A change in a known object. The task's samples are what the data differ by from the known
/// object's, and its far field is the relative one, which gives a second start. A plan of that
/// object saves that start time.
Fitted fit_change(const FitTask& task, const KnownModel& known, const Nuisances& nuisances,
                  const std::optional<Plan>& plan);

/// Only the magnitudes of the total fields count. The samples need not have been examined. Those of
/// the result have the phases of its fit.
Fitted fit_magnitudes(const FitTask& task);

/// Searches with the nuisance parameters of the task's rig. Where more may be gained, it fits the
/// antennas together with the leader, and searches again.
Fitted fit_with_antennas(const FitTask& task, const RigCalibration& rig);

/// Searches with the stated antennas. If the leader fits poorly, it tries in brief whether other
/// antennas would explain the samples.
Fitted fit_and_test_antennas(const FitTask& task);

/// The misfit of one brief fit of the lowest frequency, which screens a reading of the samples.
/// Infinite if the fit fails.
double rough_misfit(const FitTask& task);

/// The unknown complex factor of each measurement, from a first fit of the object.
struct Factors {
  enum class Finding : std::uint8_t { determined, trades_with_contrast, no_object_fits };

  /// What to multiply each measurement by, which is 1 where its factor is known. Empty if all are.
  std::vector<Complex> values = {};
  Finding finding = Finding::determined;
  Report report = {};
};

/// Half of the time is left for the image.
Factors fit_factors(const FitTask& task);

} // namespace monoscat
