// Cylindrical and spherical waves, order by order.
#pragma once

#include "runtime/numbers.hpp"

namespace monoscat {

/// j_(n+1) / j_n of the regular waves, for n from 0 to `highest`, by their continued fraction,
/// which is stable downwards.
template <class Number>
DenseArray<Number, 1> regular_ratios_at(Number z, Index highest, int dimension) {
  const double size = std::abs(z);
  const Number inverse = 1.0 / z;
  DenseArray<Number, 1> ratios(highest + 1);
  Number ratio = 0;
  // So far past the turning point, the start has no effect in double precision.
  for (Index n = std::max(highest, ceil_index(size)) + ceil_index(10 * std::cbrt(size)) + 20;
       n >= 0; --n) {
    const Number reciprocal = as_real(2 * n + dimension) * inverse - ratio;
    ratio = 1.0 / (reciprocal == 0.0 ? epsilon : reciprocal);
    if (n <= highest) ratios(n) = ratio;
  }
  return ratios;
}

/// The norms of the regular waves of orders 0 to `highest` on a ball with k R = size, over that of
/// order 0.
Vector mode_norms(Index highest, double size, int dimension);

} // namespace monoscat
