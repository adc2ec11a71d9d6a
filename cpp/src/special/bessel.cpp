// POSIX's Bessel functions are faster and more exact than the standard's, but still dominate a
// small boundary problem. So we keep them as polynomials on short intervals.
#include "special/bessel.hpp"

#include <array>
#include <cstdint>
#include <cstring>
#include <vector>

namespace monoscat {
namespace {

constexpr int terms = 11, pieces_an_octave = 8, octaves = 8;
/// Below `knee` the intervals shrink towards the singularity; above it they are half a unit wide.
constexpr double knee = 4, smallest = knee / (1U << unsigned{octaves}), largest = 48;

using Values = Eigen::Array4d;
using Series = std::array<Values, terms>;

Values from_library(double x) { return {::j0(x), ::y0(x), ::j1(x), ::y1(x)}; }

Series fit(double left, double width) {
  // Fitting the change from the middle keeps the rounding errors of the sums small.
  const Values middle = from_library(left + width / 2);
  Series series;
  series.fill(Values::Zero());
  for (int node = 0; node < terms; ++node) {
    const double angle = pi * (node + 0.5) / terms;
    const Values change = from_library(left + width * (1 + std::cos(angle)) / 2) - middle;
    for (int n = 0; n < terms; ++n)
      series[n] += change * (std::cos(n * angle) * (n == 0 ? 1 : 2) / terms);
  }
  // Chebyshev's coefficients fall so fast that the powers lose no digit, and those sum faster.
  Series powers;
  powers.fill(Values::Zero());
  std::array<double, terms + 1> present{1}, previous{0, 1};
  for (int n = 0; n < terms; ++n) {
    for (int power = 0; power <= n; ++power) powers[power] += present[power] * series[n];
    for (int power = 0; power <= terms; ++power)
      previous[power] = (power > 0 ? 2 * present[power - 1] : 0) - previous[power];
    std::swap(present, previous);
  }
  powers[0] += middle;
  return powers;
}

std::vector<Series> build_table() {
  std::vector<Series> table;
  for (int octave = 0; octave < octaves; ++octave) {
    const double width = std::ldexp(smallest, octave) / pieces_an_octave;
    for (int piece = 0; piece < pieces_an_octave; ++piece)
      table.push_back(fit(width * (pieces_an_octave + piece), width));
  }
  for (int piece = 0; piece < 2 * (largest - knee); ++piece)
    table.push_back(fit(knee + piece / 2.0, 0.5));
  return table;
}

inline Values from_table(double x) {
  static const std::vector<Series> table = build_table();
  int first = octaves * pieces_an_octave;
  double place = 2 * (x - knee);
  if (x < knee) {
    // As std::frexp, which is a call into the library.
    std::uint64_t bits = 0;
    const double ratio = x / smallest;
    std::memcpy(&bits, &ratio, sizeof bits);
    first = (static_cast<int>(bits >> 52U) - 1023) * pieces_an_octave;
    place = static_cast<double>(static_cast<std::int64_t>(bits << 12U >> 12U)) *
            (0x1p-52 * pieces_an_octave);
  }
  const int piece = static_cast<int>(place);
  const Series& powers = table[first + piece];
  const double t = 2 * (place - piece) - 1, t2 = t * t;
  // Two short chains of dependent steps end sooner than one long one.
  static_assert(terms % 2 == 1);
  Values even = powers[terms - 1], odd = powers[terms - 2];
  for (int n = terms - 3; n > 0; n -= 2) {
    even = even * t2 + powers[n];
    odd = odd * t2 + powers[n - 1];
  }
  return powers[0] + (even * t2 + odd * t);
}

} // namespace

Hankel hankel(double x) {
  const Values values = x >= smallest && x < largest ? from_table(x) : from_library(x);
  return {{values(0), values(1)}, {values(2), values(3)}};
}

// Past the table, twelve terms of Hankel's expansion reach full precision (DLMF 10.17.5).
Complex hankel_zero(double x) {
  if (x < largest) return hankel(x).order0;
  const double inverse = 1 / x;
  Complex sum = 1;
#pragma GCC unroll 12
  for (int n = 12; n > 0; --n)
    sum = 1.0 + square(2 * n - 1) / (8 * n) * inverse * Complex(sum.imag(), -sum.real());
  return std::sqrt(inverse / pi) * Complex(1, -1) * cis(x) * sum;
}

} // namespace monoscat
