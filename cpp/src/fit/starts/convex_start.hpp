// What the linear methods give a start.
#pragma once

#include "fit/search/search.hpp"
#include "fit/starts/start_data.hpp"

namespace monoscat {

/// From the paper's program on the phase matrix. Without a far field it does nothing.
Start from_convex_program(SharedStartData data);

/// The filled outline of the factorization method's indicator, with a margin of some cells.
Mask silhouette_of(const FarField& data, const Grid& grid, int margin);

} // namespace monoscat
