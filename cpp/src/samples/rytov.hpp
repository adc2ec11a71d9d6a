// The logarithm of a hologram, which is nearly linear in the contrast even where the phase passes a
// cycle: A. Devaney, Opt. Lett. 6 (1981) 374, after S. Rytov.
#pragma once

#include "samples/holograms.hpp"

namespace monoscat {

/// The complex logarithms on the plane through the origin, with their phases unwrapped, and 0 at
/// the border. A phase is smoothest at the object, so each is unwrapped on the plane through
/// `object`, which is x + i depth. Phases alone cannot be refocused, and stay where they are.
Holograms logarithms_of(Holograms data, Complex object = 0);

} // namespace monoscat
