// Cylindrical and spherical waves, order by order.
#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// H_n(x) of the first kind, for n = 0 to `highest`.
ComplexVector hankel_orders(Index highest, double x);

/// The norms of the regular waves of orders 0 to `highest` on a ball with k R = size, over that of
/// order 0.
Vector mode_norms(Index highest, double size, int dimension);

} // namespace monoscat
