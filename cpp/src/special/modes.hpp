// Cylindrical and spherical waves, order by order.
#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// The radial parts of the outgoing waves of orders 0 to `highest`. Far away each tends to the
/// fundamental solution.
ComplexVector outgoing_orders(Index highest, Complex k, double distance, int dimension);

/// The norms of the regular waves of orders 0 to `highest` on a ball with k R = size, over that of
/// order 0.
Vector mode_norms(Index highest, double size, int dimension);

} // namespace monoscat
