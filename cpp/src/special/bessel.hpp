// Bessel functions and the fundamental solution.
#pragma once

#include "runtime/numbers.hpp"

#include <array>
#include <cmath>

namespace monoscat {

/// H_0 and H_1 of the first kind.
struct Hankel {
  Complex order0, order1;
};

/// One value is a long chain of dependent steps. The processor overlaps those of a run.
constexpr Index longest_run = 16;
template <class T> using Run = std::array<T, longest_run>;

Hankel hankel(double x);
/// At k times each of the first `count` distances.
void hankel(double k, const Run<double>& distances, Index count, Run<Hankel>& values);
/// H_0 alone, which is faster for large arguments.
Complex hankel_zero(double x);

/// For z in the first quadrant.
Hankel hankel(Complex z);
/// J_0 and J_1, from the Hankel functions at the same z.
Hankel regular_parts(Complex z, const Hankel& outgoing);

/// exp(i z).
inline Complex wave_factor(Complex z) {
  return z.imag() == 0 ? cis(z.real()) : std::exp(-z.imag()) * cis(z.real());
}

/// (i / 4) H_0(k r) in 2D, and exp(i k r) / (4 pi r) in 3D.
inline Complex fundamental_solution(Complex k, double distance, int dimension) {
  const Complex z = k * distance;
  if (dimension == 3) return wave_factor(z) / (4 * pi * distance);
  return imaginary_unit * (z.imag() == 0 ? hankel_zero(z.real()) : hankel(z).order0) / 4.0;
}

} // namespace monoscat
