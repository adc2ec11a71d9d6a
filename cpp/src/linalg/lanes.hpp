// The plain data in which the kernels take eight vectors at once. Each lane of a register works on
// a vector of its own, so that no transform or sparse solve ever shuffles.
#pragma once

#include <complex>
#include <cstddef>

namespace monoscat {

inline constexpr int lane_count = 8;

/// One entry of each of the vectors.
template <class Real, int count = lane_count> struct alignas(64) Lanes {
  Real real[count], imag[count];
};

/// out[i] += the sum over k of c(i, k) in[k], with the same c for all lanes. The real part of
/// c(i, k) is at coefficients[i by_output + k by_input], and the imaginary one lane_count further.
struct Combination {
  const float* coefficients;
  std::ptrdiff_t outputs, by_output, inputs, by_input;
  /// It is done so many times, and each time `in` and `out` move on by their steps.
  std::ptrdiff_t repeats = 1, in_step = 0, out_step = 0;
};

/// The Fourier transform of `size` values that are padded with zeros to a period of 2 half. It
/// leaves the frequencies in the order of their reversed digits.
template <class Real> struct Line {
  std::ptrdiff_t size, half;
  /// The factors of `half`, each from 2 to 5, and then a zero.
  const int* radices;
  /// exp(-i pi j / half), for a whole period.
  const std::complex<Real>* roots;
  /// The magnitude of the frequency at each place.
  const int* frequencies;
};

/// `scratch` holds one period.
template <class Real> struct LineKernels {
  using Value = Lanes<Real>;

  /// Both sides have the same stride. Nothing is normalised.
  void (*forward)(const Line<Real>&, const Value* in, Value* out, std::ptrdiff_t stride,
                  Value* scratch);
  void (*backward)(const Line<Real>&, const Value* in, Value* out, std::ptrdiff_t stride,
                   Value* scratch);
  /// Both in place, with the factor symbol[|frequency|] in between.
  void (*convolve)(const Line<Real>&, const std::complex<Real>* symbol, Value* values,
                   Value* scratch);
  /// Transforms a whole period in place, with no padding.
  void (*whole)(const Line<Real>&, bool backward, Value* period);
};

} // namespace monoscat
