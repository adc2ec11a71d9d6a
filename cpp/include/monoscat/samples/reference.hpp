// Scattered fields from total fields, by a measurement without the object.
#pragma once

#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// `reference` has the samples of the same antennas without the object. A sample that is exactly
/// zero in either was not measured, unless all are.
MONOSCAT_API Measurement subtract_reference(Measurement total, const ComplexMatrix& reference);

/// The same without such a measurement: it subtracts the direct wave of the stated antennas. The
/// receivers must be near.
MONOSCAT_API Measurement subtract_direct_wave(Measurement total);

/// Also multiplies each sample by the ideal incident field over the measured one, which removes the
/// gains of cables and antennas. A sample is left out where either is zero or infinite, as it is
/// where an antenna receives its own signal. The receivers must be near.
MONOSCAT_API Measurement calibrate_by_reference(Measurement total, const ComplexMatrix& reference);

/// Samples that have a reference, as if it had been applied with another calibration.
MONOSCAT_API Measurement with_calibration(Measurement data, Calibration calibration);

} // namespace monoscat
