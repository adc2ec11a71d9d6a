#include "linalg/line_tables.hpp"

namespace monoscat {
namespace {

/// The factors that the kernels have, and then what is left.
std::vector<int> factors_of(Index n) {
  std::vector<int> factors;
  for (const int radix : {5, 3, 4, 2})
    for (; n % radix == 0; n /= radix) factors.push_back(radix);
  factors.push_back(static_cast<int>(n));
  return factors;
}

} // namespace

Index fast_length(Index least) {
  while (factors_of(least).back() != 1) ++least;
  return least;
}

LineTables::LineTables(Index points)
    : size(points), half(fast_length(points)), radices(factors_of(half)) {
  radices.pop_back();
  for (Index place = 0; place < 2 * half; ++place) {
    Index frequency = place / half, weight = 2, block = half;
    for (const int radix : radices) {
      frequency += weight * (place % block / (block / radix));
      weight *= radix;
      block /= radix;
    }
    signed_frequencies.push_back(
        static_cast<int>(frequency > half ? frequency - 2 * half : frequency));
    frequencies.push_back(std::abs(signed_frequencies.back()));
    const Complex root = cis(-pi * as_real(place) / as_real(half));
    std::get<0>(roots).emplace_back(root);
    std::get<1>(roots).push_back(root);
  }
  radices.push_back(0);
}

} // namespace monoscat
