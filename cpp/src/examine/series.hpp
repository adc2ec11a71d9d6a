// The measurements of one reconstruction, with the errors of their antennas taken out.
#pragma once

#include "rig/calibration.hpp"

#include <monoscat/forward/known.hpp>

namespace monoscat {

struct Series {
  /// From the lowest wave number up.
  std::vector<Measurement> measurements;
  /// Samples of the known object, one for each measurement. Empty if none were measured.
  std::vector<Measurement> baselines = {};
  /// Null unless the samples asked for their antennas to be fitted.
  std::shared_ptr<const RigCalibration> rig = nullptr;
  /// What the channels' gains can still do to each measurement, if they had to be corrected.
  Nuisances gains = {};
  /// Whether the samples were multiplied by a factor that was fitted to them.
  bool fitted_factor = false;
};

/// For each measurement, the baseline with its wave number. Refuses any that do not match.
std::vector<Measurement> match_baselines(const std::vector<Measurement>& data,
                                         const std::vector<Measurement>& baselines);

/// Fits the antennas where the samples ask for that, unless the series has its rig. The baselines
/// get the same ones. Where nothing else fixes the antennas of total fields, the known object does.
Series calibrate(Series recorded, const std::optional<Enclosure>& enclosure,
                 const std::optional<KnownObject>& known = std::nullopt);

/// The samples of a later calibration, with the noise of the earlier ones and without their bad
/// ones.
Series recalibrated(Series earlier, RigCalibration rig);

} // namespace monoscat
