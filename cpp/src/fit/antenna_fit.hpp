// The antennas as unknowns of the fit, beside the image.
#pragma once

#include "result/fit_result.hpp"
#include "rig/calibration.hpp"

namespace monoscat {

/// The calibration's samples, with the errors that were found in the examined ones, and without
/// their bad ones.
std::vector<Measurement> recalibrated(std::vector<Measurement> examined,
                                      const RigCalibration& calibration);

/// What a verdict may say of the antennas once they are fitted.
AntennaCause cause_after(const RigCalibration& calibration);

/// Where nothing else fixes the antennas of total fields, the settings' known object does. The
/// settings' baselines must have been matched to the samples.
std::vector<Measurement> with_known_as_calibrator(std::vector<Measurement> recorded,
                                                  const Settings& settings);

/// Searches with the calibration's leeway. Where more may be gained, it fits the antennas together
/// with the leader, and searches again. The samples are the calibration's, examined.
Refinement refine_with_antennas(RigCalibration& calibration, const ObjectTask& task);

/// Searches with the stated antennas. If the leader fits poorly, it tries in brief whether other
/// antennas would explain the samples.
Refinement refine_and_test_antennas(const ObjectTask& task);

} // namespace monoscat
