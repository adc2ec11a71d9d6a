// What a reference, or a fit of the antennas, says about the rig.
#pragma once

#include "rig/calibration.hpp"

#include <monoscat/doubt.hpp>

namespace monoscat {

/// How the fitted antennas differ from the stated ones.
std::string note_on(const RigCalibration& calibration);
/// `evidence` is why the findings are believed.
Doubt doubt_of_antennas(const std::string& evidence, const RigCalibration& calibration);

/// A doubt if no antennas explain the references and the calibrators.
std::optional<Doubt> judge_calibration(const RigCalibration& calibration);

/// For examined samples whose antennas were not fitted. A doubt if their reference is that of other
/// antennas, whose samples of an object in the enclosure would differ by more than the noise.
std::optional<Doubt> judge_reference(const Measurement& data, const Enclosure& enclosure);

} // namespace monoscat
