// The tables that the kernels need for the Fourier transform along one axis.
#pragma once

#include "linalg/lanes.hpp"
#include "runtime/numbers.hpp"

#include <tuple>
#include <vector>

namespace monoscat {

/// The tables that a Line points to, in both precisions.
struct LineTables {
  /// The period is at least twice this.
  explicit LineTables(Index points);

  template <class Real> Line<Real> line() const {
    return {size, half, radices.data(), std::get<std::vector<std::complex<Real>>>(roots).data(),
            frequencies.data()};
  }

  Index size, half;
  std::vector<int> radices, frequencies;
  /// The frequency at each place, with its sign.
  std::vector<int> signed_frequencies;
  std::tuple<std::vector<std::complex<float>>, std::vector<std::complex<double>>> roots;
};

/// The first number from this one up whose factors the kernels have.
Index fast_length(Index least);

} // namespace monoscat
