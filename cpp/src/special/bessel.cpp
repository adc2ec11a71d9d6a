// POSIX's Bessel functions are faster and more exact than the standard's, but still dominate a
// small boundary problem. So we keep them as polynomials on short intervals.
#include "special/bessel.hpp"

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

/// A polynomial of the table, and a place from -1 to 1 on its interval.
struct Entry {
  const Series* powers;
  double t;
};

/// Without powers outside the table.
[[gnu::always_inline]] inline Entry entry_for(double x) {
  static const std::vector<Series> table = build_table();
  if (!(x >= smallest && x < largest)) return {nullptr, x};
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
  return {&table[first + piece], 2 * (place - piece) - 1};
}

// Estrin's scheme: short chains of dependent steps end sooner than one long one.
[[gnu::always_inline]] inline Values sum_of(const Series& c, double t) {
  static_assert(terms == 11);
  const double t2 = t * t, t4 = t2 * t2;
  return c[0] +
         ((c[1] * t + (c[2] + c[3] * t) * t2) + (((c[4] + c[5] * t) + (c[6] + c[7] * t) * t2) * t4 +
                                                 ((c[8] + c[9] * t) + c[10] * t2) * (t4 * t4)));
}

[[gnu::always_inline]] inline Hankel hankel_at(const Entry& entry) {
  const Values parts = entry.powers ? sum_of(*entry.powers, entry.t) : from_library(entry.t);
  return {{parts(0), parts(1)}, {parts(2), parts(3)}};
}

} // namespace

Hankel hankel(double x) { return hankel_at(entry_for(x)); }

void hankel(double k, const Run<double>& distances, Index count, Run<Hankel>& values) {
  Run<Entry> entries;
  for (Index i = 0; i < count; ++i) entries[i] = entry_for(k * distances[i]);
  for (Index i = 0; i < count; ++i) values[i] = hankel_at(entries[i]);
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
