// The logarithm of a hologram, which is nearly linear in the contrast even where the phase passes a
// cycle: A. Devaney, Opt. Lett. 6 (1981) 374, after S. Rytov.
#pragma once

#include "samples/holograms.hpp"

namespace monoscat {

/// The complex logarithms, with their phases unwrapped, and 0 at the border. Fields are first
/// refocused on the origin, where their phase is smoothest.
Holograms logarithms_of(Holograms data);

} // namespace monoscat
