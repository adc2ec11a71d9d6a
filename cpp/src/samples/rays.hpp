// What an object does to the waves that cross it, ray by ray, in 2D. Points are x + i y.
#pragma once

#include "experiment/enclosure.hpp"
#include "samples/samples.hpp"

#include <vector>

namespace monoscat {

struct Ray {
  /// Its point nearest to the centre, and its direction.
  Complex middle, heading;
  /// The total field there, over the incident one.
  Complex ratio = 0;
  /// The phase of that ratio, unwrapped across the fan.
  double delay = 0;
};

/// The rays of one source, from one side of the enclosure to the other. Those that no receivers
/// flank are left out.
using Fan = std::vector<Ray>;
/// For an even choice of the sources.
std::vector<Fan> fans_of(const Measurement& data, const Enclosure& enclosure);

/// The disk about the rig's centre that holds an object, by its shadows. Unset unless those are
/// many wavelengths wide, and for a complete far field, whose modes show its size.
std::optional<Enclosure> wide_shadow(const Measurement& data);

} // namespace monoscat
