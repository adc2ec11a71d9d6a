// Sums and products of eight vectors at once in single precision, for kernels.cpp alone.
#pragma once

#include "linalg/simd.hpp"

namespace monoscat {
namespace { // Each instruction set has its own copy.

using SingleSlice = Slice<float>;

template <int outputs>
[[gnu::always_inline]] inline void combine_tile(const Combination& how, const float* coefficients,
                                                const Lanes<float>* in, Lanes<float>* out) {
  for (int p = 0; p < lane_count; p += SingleSlice::width) {
    SingleSlice sums[outputs];
#pragma GCC unroll 4
    for (int i = 0; i < outputs; ++i) sums[i] = SingleSlice::load(out[i], p);
    for (std::ptrdiff_t k = 0; k < how.inputs; ++k) {
      const SingleSlice value = SingleSlice::load(in[k], p);
#pragma GCC unroll 4
      for (int i = 0; i < outputs; ++i) {
        const float* factor = coefficients + i * how.by_output + k * how.by_input;
        sums[i].add_product(value, SingleSlice::all(factor[0], factor[lane_count]));
      }
    }
#pragma GCC unroll 4
    for (int i = 0; i < outputs; ++i) sums[i].store(out[i], p);
  }
}

inline void combine(Combination how, const Lanes<float>* in, Lanes<float>* out) {
  for (std::ptrdiff_t repeat = 0; repeat < how.repeats; ++repeat) {
    const Lanes<float>* const from = in + repeat * how.in_step;
    Lanes<float>* const to = out + repeat * how.out_step;
    std::ptrdiff_t i = 0;
    for (; i + 4 <= how.outputs; i += 4)
      combine_tile<4>(how, how.coefficients + i * how.by_output, from, to + i);
    const float* const rest = how.coefficients + i * how.by_output;
    if (how.outputs - i == 3) combine_tile<3>(how, rest, from, to + i);
    if (how.outputs - i == 2) combine_tile<2>(how, rest, from, to + i);
    if (how.outputs - i == 1) combine_tile<1>(how, rest, from, to + i);
  }
}

inline void add_multiples(const Lanes<float>& factors, const Lanes<float>* x, Lanes<float>* y,
                          std::ptrdiff_t count) {
  for (int p = 0; p < lane_count; p += SingleSlice::width) {
    const SingleSlice factor = SingleSlice::load(factors, p);
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      SingleSlice sum = SingleSlice::load(y[i], p);
      sum.add_product(factor, SingleSlice::load(x[i], p));
      sum.store(y[i], p);
    }
  }
}

inline void inner_products(const Lanes<float>* x, const Lanes<float>* y, std::ptrdiff_t count,
                           Lanes<float>& result) {
  for (int p = 0; p < lane_count; p += SingleSlice::width) {
    SingleSlice sum{};
    for (std::ptrdiff_t i = 0; i < count; ++i)
      sum = sum + SingleSlice::load(x[i], p).conjugate() * SingleSlice::load(y[i], p);
    sum.store(result, p);
  }
}

} // namespace
} // namespace monoscat
