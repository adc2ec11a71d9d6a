// The origin is arbitrary, so data are examined about the centre of their region or of their rig.
#pragma once

#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// With the origin moved to this point.
Measurement centered_on(Measurement data, const Vector& center);
FarField centered_on(const FarField& data, const Vector& center);

} // namespace monoscat
