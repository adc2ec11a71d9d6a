// The free-space Green's function and its multipoles. Only the uniform background may use them, and
// the exact solvers for it. All other code asks its experiment's Background.
#pragma once

#include "experiment/patterns.hpp"
#include "special/bessel.hpp"

namespace monoscat {

/// (i / 4) H_0(k r) in 2D, and exp(i k r) / (4 pi r) in 3D.
inline Complex fundamental_solution(Complex k, double distance, int dimension) {
  const Complex z = k * distance;
  if (dimension == 3) return wave_factor(z) / (4 * pi * distance);
  return imaginary_unit * (z.imag() == 0 ? hankel_zero(z.real()) : hankel(z).order0) / 4.0;
}

/// The radial parts of the outgoing waves of orders 0 to `highest`. Far away each tends to the
/// fundamental solution.
ComplexVector outgoing_orders(Index highest, Complex k, double distance, int dimension);

// In 2D. patterns.hpp says what the orders of a wave are.

/// The orders of a line source's wave, at x + i y from the source.
ComplexVector multipoles(Index highest, Complex k, Complex offset);
/// The orders of the wave of an antenna with this pattern, at x + i y from the antenna.
ComplexVector radiated(const ComplexVector& pattern, Index highest, Complex k, Complex offset);
/// The orders of a source's wave at a receiver, if the source has this pattern.
ComplexVector arriving_orders(const Experiment& experiment, const ComplexVector& pattern,
                              Index receiver, Index source, Index highest);

} // namespace monoscat
