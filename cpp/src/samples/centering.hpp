// The origin is arbitrary, so data are examined about the centre of their region or of their rig.
#pragma once

#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// With the origin moved to this point.
Measurement centered_on(Measurement data, const Vector& center);
FarField centered_on(const FarField& data, const Vector& center);

/// The centre of the ring or sphere of the near antennas. It is the origin if they surround no
/// point, as far ones and a straight array do not.
Vector rig_center(const Measurement& data);

} // namespace monoscat
