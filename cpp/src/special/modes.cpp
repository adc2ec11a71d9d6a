#include "special/modes.hpp"

#include <utility>

namespace monoscat {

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
