// Starts for objects in which the waves turn by several cycles, where a linear start fails. They
// are for dielectrics, which may absorb.
#pragma once

#include "fit/search/search.hpp"
#include "fit/starts/start_data.hpp"

namespace monoscat {

/// Grows the contrast from zero, which finds the least that explains the phases. A fit that comes
/// close to the data but has artefacts is started again without them.
Start from_below(SharedStartData data);
/// The same with more modes, which suit thin bodies.
Start from_below_finely(SharedStartData data);
/// The same with more damping, which lets the contrast grow higher.
Start from_below_boldly(SharedStartData data);
/// Shrinks it from a filled silhouette with a margin of some cells, which finds bodies that delay a
/// wave by a further cycle. It needs a far field.
Start from_above(SharedStartData data, int margin);

} // namespace monoscat
