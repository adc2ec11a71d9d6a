// What a measurement without the object shows of the experiment. Its cause is known, so it can decide
// the time factor, the order of the cables, the form of the waves, the host and the antennas.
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
  /// Antennas that the references prove, where the caller has chosen not to fit any. They may be
  /// those of the highest wave number alone.
  std::shared_ptr<const RigCalibration> neglected = nullptr;
  /// The relative error that neglecting them leaves in the samples.
  double neglected_error = 0;
  /// What no antennas explain of the references, relative to the samples.
  double unexplained = 0;
};

/// The measurements run from the lowest wave number up. Without an enclosure, the object may be
/// anywhere between the antennas.
ReadReferences read_references(const std::vector<Measurement>& recorded,
                               const std::optional<Enclosure>& enclosure);

} // namespace monoscat
