#include "special/modes.hpp"

#include "special/bessel.hpp"

#include <utility>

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
// order, plus a half in 3D. So J is needed only up to a factor.
Vector mode_norms(Index highest, double size, int dimension) {
  const Vector ratios = regular_ratios_at(size, highest, dimension);
  Vector norms(highest + 1);
  double below = (dimension - 2) / size - ratios(0), here = 1;
  for (Index n = 0; n <= highest; ++n) {
    const double above = here * ratios(n);
    norms(n) = std::sqrt(std::abs(square(here) - below * above));
    below = std::exchange(here, above);
  }
  return norms / norms(0);
}

} // namespace monoscat
