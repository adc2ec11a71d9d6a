// Antennas as they are, and not as they were said to be.
#pragma once

#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// At one wave number. A sample is the field between two antennas times both their gains.
struct Rig {
  double k = 0;
  Ports sources, receivers;
  ComplexVector source_gains, receiver_gains;
};

/// How far a simulated rig is from the ideal one.
struct RigErrors {
  /// The root mean square of each gain's complex logarithm.
  double gain = 0;
  /// The root mean square of each antenna's distance from its stated place.
  double position = 0;
  /// From 0 to 1, in 2D. At the angle a from the way that it faces, an antenna radiates
  /// 1 - directivity (1 - cos a) / 2.
  double directivity = 0;
  std::uint64_t seed = 0;
};

/// Random antennas near those of `stated`, whose receivers must be near. One that sends and
/// receives does both alike. The gains and places depend only on the seed, and not on k.
MONOSCAT_API Rig with_errors(const Measurement& stated, const RigErrors& errors);

/// What the rig would record of an object whose scattered field between the rig's own antennas is
/// `scattered`. It has the antennas of `stated`, a reference, and Calibration::antennas.
MONOSCAT_API Measurement as_recorded(Measurement stated, const Rig& rig,
                                     const ComplexMatrix& scattered);

} // namespace monoscat
