// Random errors that a seed fixes on every platform.
#pragma once

#include "runtime/numbers.hpp"

#include <cstdint>
#include <random>

namespace monoscat {

/// In [-1, 1). The standard fixes this engine's output, but not that of its distributions.
class UniformNumbers {
public:
  explicit UniformNumbers(std::uint64_t seed) : engine_(seed) {}
  double operator()() { return static_cast<double>(engine_() >> 11U) * 0x1p-52 - 1; }

private:
  std::mt19937_64 engine_;
};

/// Independent complex Gaussian entries of variance 1.
ComplexMatrix gaussian_matrix(Index rows, Index cols, std::uint64_t seed);

} // namespace monoscat
