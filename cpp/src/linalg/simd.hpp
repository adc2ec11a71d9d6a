// The registers of the instruction set that is being compiled, for the kernels alone.
#pragma once

#include "linalg/lanes.hpp"

#include <algorithm>
#include <cstring>
#if defined(__FMA__)
#include <immintrin.h>
#endif

namespace monoscat {
namespace { // Each instruction set has its own copy.

#if defined(__AVX512F__)
constexpr int register_bytes = 64;
#elif defined(__FMA__)
constexpr int register_bytes = 32;
#else
constexpr int register_bytes = 16;
#endif

template <class Real, int count> struct RegisterOf {
  using Type [[gnu::vector_size(sizeof(Real) * count)]] = Real;
};
template <class Real, int count> using Register = typename RegisterOf<Real, count>::Type;

/// a b + sum. The build forbids the compiler to fuse these by itself.
template <class Vector> Vector multiply_add(Vector a, Vector b, Vector sum) {
  [[maybe_unused]] constexpr bool single = sizeof(a[0]) == sizeof(float);
#if defined(__FMA__)
  if constexpr (sizeof(Vector) == 64 && single) return _mm512_fmadd_ps(a, b, sum);
  if constexpr (sizeof(Vector) == 64 && !single) return _mm512_fmadd_pd(a, b, sum);
  if constexpr (sizeof(Vector) == 32 && single) return _mm256_fmadd_ps(a, b, sum);
  if constexpr (sizeof(Vector) == 32 && !single) return _mm256_fmadd_pd(a, b, sum);
#endif
  return a * b + sum;
}

/// Subtracting zero changes no number, not even -0, and so compiles to nothing.
template <class Vector, class Real> Vector broadcast(Real value) { return value - Vector{}; }

/// As many complex lanes as two registers hold.
template <class Real, int count = lane_count> struct Slice {
  static constexpr int width = std::min<int>(count, register_bytes / sizeof(Real));
  using Part = Register<Real, width>;
  Part real, imag;

  static Slice load(const Lanes<Real, count>& from, int first) {
    Slice slice;
    std::memcpy(&slice.real, from.real + first, sizeof(Part));
    std::memcpy(&slice.imag, from.imag + first, sizeof(Part));
    return slice;
  }
  static Slice all(Real real, Real imag) { return {broadcast<Part>(real), broadcast<Part>(imag)}; }
  static Slice all(const std::complex<Real>& value) { return all(value.real(), value.imag()); }
  void store(Lanes<Real, count>& to, int first) const {
    std::memcpy(to.real + first, &real, sizeof(Part));
    std::memcpy(to.imag + first, &imag, sizeof(Part));
  }

  Slice operator+(const Slice& b) const { return {real + b.real, imag + b.imag}; }
  Slice operator-(const Slice& b) const { return {real - b.real, imag - b.imag}; }
  Slice operator*(Real factor) const { return {real * factor, imag * factor}; }
  Slice operator*(const Slice& b) const {
    return {multiply_add(real, b.real, -(imag * b.imag)),
            multiply_add(real, b.imag, imag * b.real)};
  }
  void add_product(const Slice& a, const Slice& b) {
    real = multiply_add(-a.imag, b.imag, multiply_add(a.real, b.real, real));
    imag = multiply_add(a.imag, b.real, multiply_add(a.real, b.imag, imag));
  }
  Slice inverse() const {
    const Part factor = Real{1} / multiply_add(real, real, imag * imag);
    return {real * factor, -imag * factor};
  }
  Slice conjugate() const { return {real, -imag}; }
  Slice times_minus_i() const { return {imag, -real}; }
  Slice swapped() const { return {imag, real}; }
};

} // namespace
} // namespace monoscat
