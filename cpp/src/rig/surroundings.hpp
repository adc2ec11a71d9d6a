// The host and the antennas' echoes, as the empty rig shows them.
//
// The empty rig shows only k times the distances, so a ring that seems to have shrunk is taken to
// stand in a faster host. But the point from which a directive antenna radiates is not known, so
// the host is fitted only with antennas that are points.
#pragma once

#include "rig/calibration.hpp"

#include <optional>
#include <vector>

namespace monoscat {

/// At one frequency.
struct Surroundings {
  Rig rig;
  /// The stated wave number, unless the references contradict it.
  Complex k;
  /// The strength of the echoes, or 0 if they do not matter.
  Complex echo;
};

/// The references of some measurements, as records of the layout.
std::vector<CalibrationRecord> references_of(const RigLayout& layout,
                                             const std::vector<Measurement>& recorded);

/// One for each measurement. Empty unless other surroundings than the stated ones explain the
/// references as well as the plain calibration does, and more simply.
std::vector<Surroundings> fit_surroundings(const RigCalibration& plain,
                                           const std::optional<Enclosure>& enclosure);

/// For total fields alone: the factor by which the fitted ring is larger than the stated one, and
/// so the host's wave number. Unset unless it is clearly not 1.
std::optional<double> common_scale(const RigCalibration& calibration);

} // namespace monoscat
