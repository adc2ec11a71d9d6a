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

} // namespace monoscat
