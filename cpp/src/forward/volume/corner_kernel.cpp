// To fourth order the difference is that of the static functions. With d = 2 - 2 cos for the phase
// along each axis and the aspect ratio r, the stiffness has the symbol
//   r d_x (1 - d_y / 12) + d_y (1 - d_x / 12) / r = a + b d_y,
// and the integral of its inverse over the second phase is a geometric sequence in the steps.
#include "forward/volume/corner_kernel.hpp"

#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

constexpr Index reach = 16, nodes = 2048;
/// In steps. For oblong cells the difference fades slowly, and a sudden end would ring.
constexpr double taper = 9;

} // namespace

Matrix corner_corrections(const Grid& lattice) {
  const double width = lattice.spacing(0), height = lattice.spacing(1), aspect = height / width;
  // The fall of the static function from its value at no steps.
  Matrix fall = Matrix::Zero(reach + 1, reach + 1);
  Vector cosines(reach + 1);
  for (Index node = 0; node < nodes; ++node) {
    const double phase = pi * (as_real(node) + 0.5) / nodes, d = square(2 * std::sin(phase / 2));
    const double a = aspect * d, b = (1 - d / 12) / aspect - a / 12,
                 root = std::sqrt(a * (a + 4 * b));
    cosines.head(2) << 1, 1 - d / 2;
    for (Index n = 2; n <= reach; ++n) cosines(n) = (2 - d) * cosines(n - 1) - cosines(n - 2);
    double power = 1;
    for (Index m = 0; m <= reach; ++m, power *= 2 * b / (a + 2 * b + root))
      fall.col(m).array() += (1 - power * cosines.array()) * (1 / (root * nodes));
  }
  const auto excess = [&](Index n, Index m) {
    return n + m == 0 ? 0
                      : std::log(std::hypot(as_real(n) * width, as_real(m) * height)) / (2 * pi) -
                            fall(n, m);
  };
  // On the diagonal, the slowly fading part vanishes.
  const double limit = excess(ceil_index(reach * std::min(1.0, aspect) - 0.5),
                              ceil_index(reach / std::max(1.0, aspect) - 0.5));
  Matrix corrections(reach + 1, reach + 1);
  for (Index m = 0; m <= reach; ++m)
    for (Index n = 0; n <= reach; ++n)
      corrections(n, m) =
          (excess(n, m) - limit) * std::exp(-square(as_real(n * n + m * m) / square(taper)));
  return corrections;
}

Complex corner_gain(const Grid& lattice, Complex k) {
  return 1.0 + k * k * (square(lattice.spacing(0)) + square(lattice.spacing(1))) / 24.0;
}

} // namespace monoscat
