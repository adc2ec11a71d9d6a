// Bessel functions of a complex argument, for lossy materials. Equation numbers are the DLMF's.
#include "special/bessel.hpp"

namespace monoscat {
namespace {

/// Below this modulus the series loses under two digits, and above it the integral needs few nodes.
constexpr double series_limit = 2;
constexpr int series_terms = 14;
/// exp(-digits) is the rounding error.
constexpr double digits = 38;

// 10.2.2 and 10.8.1.
Hankel by_series(Complex z) {
  const Complex factor = -z * z / 4.0;
  Complex term = 1, j0 = 0, j1 = 0, y0 = 0, y1 = 0;
  double harmonic = 0;
  for (int m = 1; m <= series_terms; ++m) {
    const double inverse = 1.0 / m;
    j0 += term;
    j1 += inverse * term;
    y0 += harmonic * term;
    y1 += (2 * harmonic + inverse) * inverse * term;
    harmonic += inverse;
    term *= factor * square(inverse);
  }
  j1 *= z / 2.0;
  const Complex logarithm = std::log(z / 2.0) + euler_gamma, scale(0, 2 / pi);
  return {j0 + scale * (logarithm * j0 - y0),
          j1 + scale * (logarithm * j1 - 1.0 / z - z * y1 / 4.0)};
}

// Hankel's integrals of exp(-t^2) (1 + i t^2 / 2z)^(n - 1/2) t^(2n) over the real line, by the
// trapezoidal rule. Their branch points lie at least sqrt|z| from it, which sets the step.
Hankel by_integral(Complex z, double modulus) {
  const double clearance = std::sqrt(std::min(modulus, digits)),
               step = 0.95 * 2 * pi * clearance / (digits + square(clearance));
  const Complex slope = imaginary_unit / (2.0 * z);
  const double fall = std::exp(-square(step));
  Complex zero = 0.5, one = 0;
  double weight = 1, ratio = fall;
  for (int node = 1; square(node * step) < digits + 2; ++node) {
    const double squared = square(node * step);
    weight *= ratio;
    ratio *= square(fall);
    const Complex base = 1.0 + squared * slope;
    // The real part is at least 1, so this square root needs none of the library's care.
    const double size = std::sqrt(std::norm(base)), real = std::sqrt((size + base.real()) / 2);
    const Complex root(real, base.imag() / (2 * real));
    zero += weight / size * std::conj(root);
    one += weight * squared * root;
  }
  const Complex front = 2 * step / pi * Complex(1, -1) * wave_factor(z) / std::sqrt(z);
  return {front * zero, front * Complex(0, -2) * one};
}

} // namespace

Hankel hankel(Complex z) {
  if (z.imag() == 0) return hankel(z.real());
  const double modulus = std::sqrt(std::norm(z));
  return modulus < series_limit ? by_series(z) : by_integral(z, modulus);
}

// J_1 / J_0 by its continued fraction 10.10.1, and the size by the Wronskian 10.5.3.
Hankel regular_parts(Complex z, const Hankel& outgoing) {
  if (z.imag() == 0) return {outgoing.order0.real(), outgoing.order1.real()};
  const double modulus = std::sqrt(std::norm(z));
  const Complex inverse = 2.0 / z;
  Complex ratio = 0;
  for (Index n = ceil_index(modulus + 8 * std::cbrt(modulus)) + 6; n > 0; --n)
    ratio = 1.0 / (as_real(n) * inverse - ratio);
  const Complex j0 = imaginary_unit / pi * inverse / (ratio * outgoing.order0 - outgoing.order1);
  return {j0, ratio * j0};
}

} // namespace monoscat
