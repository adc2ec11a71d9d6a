#include "forward/boundary/logarithm.hpp"

#include "geometry/fourier.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// A rule of reach K has weights like exp(-j^2 / K), so the terms peak at exp(decay^2 K / 4). This
/// exponent costs under three digits.
constexpr double largest_exponent = 6;
constexpr Index least_reach = 4, most_reach = 128;

/// Riemann's, from 3 up, by the formula of Euler and Maclaurin. Not every standard library has it.
double zeta(double s) {
  constexpr int terms = 64;
  double sum =
      std::pow(terms, -s) *
      (terms / (s - 1) + 0.5 + s / (12 * terms) * (1 - (s + 1) * (s + 2) / (60 * square(terms))));
  for (int n = terms - 1; n > 0; --n) sum += std::pow(n, -s);
  return sum;
}

/// What the trapezoidal rule lacks at the frequency x, in turns a step, is twice the sum of
/// zeta(2 l + 1) x^(2 l). These are its coefficients in the powers of sin^2(pi x).
Vector error_series(Index degree) {
  // The coefficients of x^2, from the series of arcsin^2.
  Vector squared = Vector::Zero(degree + 1);
  squared(1) = 1 / square(pi);
  for (Index n = 1; n < degree; ++n)
    squared(n + 1) = squared(n) * as_real(2 * n * n) / as_real((n + 1) * (2 * n + 1));
  Vector series = Vector::Zero(degree + 1);
  for (Index l = degree; l > 0; --l) {
    series(0) = 2 * zeta(as_real(2 * l + 1));
    for (Index n = degree; n > 0; --n)
      series(n) = series.head(n).dot(squared.segment(1, n).reverse());
  }
  series(0) = 0;
  return series;
}

} // namespace

// R. Kress, Math. Comput. Modelling 15 (1991) 229.
Vector global_corrections(Index count) {
  const Index half = count / 2;
  const double step = 2 * pi / as_real(count);
  ComplexVector series = ComplexVector::Zero(count + 1);
  for (Index m = 1; m <= half; ++m)
    series(half + m) = series(half - m) = -step / as_real(m == half ? 2 * m : m);
  Vector corrections = sample_series(series, count).real();
  for (Index j = 1; j < count; ++j)
    corrections(j) -= 2 * step * std::log(2 * std::sin(step * as_real(j) / 2));
  return corrections;
}

// The rule of B. Wu and P.-G. Martinsson, Adv. Comput. Math. 47 (2021) 45, found by central
// differences, whose terms all have one sign.
Vector local_corrections(Index count, double decay) {
  const Index reach = std::min(
      std::clamp(ceil_index(4 * largest_exponent / square(decay)), least_reach, most_reach),
      count / 2 - 1);
  const Vector series = error_series(reach);
  // Horner's scheme, in which sin^2(pi x) is the stencil (-1, 2, -1) / 4.
  const Index width = 2 * reach + 1;
  Vector stencil = Vector::Zero(width + 2);
  for (Index n = reach; n >= 0; --n) {
    stencil.segment(1, width) =
        (stencil.segment(1, width) / 2 - (stencil.head(width) + stencil.tail(width)) / 4).eval();
    stencil(reach + 1) += series(n);
  }
  Vector corrections = Vector::Zero(count);
  corrections.head(reach + 1) = stencil.segment(reach + 1, reach + 1);
  corrections.tail(reach) = stencil.segment(1, reach);
  corrections(0) -= 2 * std::log(as_real(count));
  return 2 * pi / as_real(count) * corrections;
}

} // namespace monoscat
