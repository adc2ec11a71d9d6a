// Bessel functions and the fundamental solution.
#pragma once

#include "runtime/numbers.hpp"

#include <cmath>

namespace monoscat {

/// H_0 and H_1 of the first kind.
struct Hankel {
  Complex order0, order1;
};

Hankel hankel(double x);
/// H_0 alone, which is faster for large arguments.
Complex hankel_zero(double x);

/// (i / 4) H_0(k r) in 2D, and exp(i k r) / (4 pi r) in 3D.
inline Complex fundamental_solution(double k, double distance, int dimension) {
  const double x = k * distance;
  return dimension == 2 ? imaginary_unit * hankel_zero(x) / 4.0 : cis(x) / (4 * pi * distance);
}

} // namespace monoscat
