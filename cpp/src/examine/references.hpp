// What a measurement without the object shows of the experiment. Its cause is known, so it can
// decide the time factor, the order of the cables, the form of the waves, the host and the
// antennas.
#pragma once

#include "examine/remarks.hpp"
#include "rig/calibration.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace monoscat {

struct ReadReferences {
  /// With all that the references prove, unless the caller has stated otherwise.
  std::vector<Measurement> recorded;
  Remarks remarks = {};
  /// The calibration of those measurements, if they ask for one and it was made on the way.
  std::shared_ptr<const RigCalibration> rig = nullptr;
  /// The antennas of the references, where the samples are not calibrated with them. They may be
  /// those of the highest wave number alone.
  std::shared_ptr<const RigCalibration> neglected = nullptr;
  /// What no antennas explain of the references, relative to the samples.
  double unexplained = 0;
};

/// For a host that was fitted. In a band, these are the experiments of the lowest frequency.
Doubt doubt_of_host(const Experiment& stated, const Experiment& fitted, bool of_band);

/// The relative error that neglecting a rig's antennas leaves in the samples of an object in the
/// enclosure, at its highest wave number. It is 0 if that is harmless, or the rig is not
/// convincing.
double neglected_error(const RigCalibration& rig, const Measurement& highest,
                       const Enclosure& enclosure);

/// The measurements run from the lowest wave number up. Without an enclosure, the object may be
/// anywhere between the antennas.
ReadReferences read_references(const std::vector<Measurement>& recorded,
                               const std::optional<Enclosure>& enclosure);

} // namespace monoscat
