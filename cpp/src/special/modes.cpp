#include "special/modes.hpp"

#include "runtime/numbers.hpp"

namespace monoscat {

ComplexVector hankel_orders(Index highest, double x) {
  ComplexVector values(highest + 1);
  for (int n = 0; n <= highest; ++n) values(n) = {::jn(n, x), ::yn(n, x)};
  return values;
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
