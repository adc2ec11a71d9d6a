#include "special/modes.hpp"

#include "special/bessel.hpp"

namespace monoscat {

// They are i^n times Hankel's functions, whose recurrence is stable upwards.
ComplexVector outgoing_orders(Index highest, Complex k, double distance, int dimension) {
  const Complex step = imaginary_unit / (k * distance);
  ComplexVector values(highest + 2);
  values(0) = fundamental_solution(k, distance, dimension);
  values(1) = dimension == 2 ? -hankel(k * distance).order1 / 4.0 : values(0) * (1.0 + step);
  for (Index n = 1; n < highest; ++n)
    values(n + 1) = as_real(2 * n + dimension - 2) * step * values(n) + values(n - 1);
  return values.head(highest + 1);
}

// By Lommel's integral a squared norm is in proportion to J_v^2 - J_(v-1) J_(v+1), where v is the
// order, plus a half in 3D. So J is needed only up to a factor, and the ratios J_v / J_(v-1) come
// from their continued fraction, which is stable downwards.
Vector mode_norms(Index highest, double size, int dimension) {
  // So far past the turning point, the start has no effect in double precision.
  const Index start = std::max(highest, ceil_index(size)) + ceil_index(10 * std::cbrt(size)) + 20;
  Vector ratios = Vector::Zero(start + 2);
  for (Index n = start; n >= 0; --n) {
    const double reciprocal = (as_real(2 * n) + dimension - 2) / size - ratios(n + 1);
    ratios(n) = 1 / (reciprocal == 0 ? epsilon : reciprocal);
  }
  Vector norms(highest + 1);
  double below = 1;
  for (Index n = 0; n <= highest; ++n) {
    const double here = below * ratios(n);
    norms(n) = std::sqrt(std::abs(here * (here - below * ratios(n + 1))));
    below = here;
  }
  return norms / norms(0);
}

} // namespace monoscat
