// Argument checks. Each throws InputError with a message that names the argument.
#pragma once

#include "runtime/message.hpp"
#include "runtime/numbers.hpp"
#include "runtime/options.hpp"

#include <monoscat/runtime.hpp>

namespace monoscat {

inline constexpr double gigabyte = 1e9;
/// In GB: what memory_limit() is until it is set.
double default_memory_limit();
/// The bytes that one stage may take.
inline double allowed_bytes() { return gigabyte * memory_limit(); }

template <class... Parts> void require(bool condition, const Parts&... parts) {
  if (!condition) throw InputError(message(parts...));
}

inline void require_finite(double value, const char* name) {
  require(std::isfinite(value), name, " must be finite, got ", value);
}

inline void require_positive(double value, const char* name) {
  require_finite(value, name);
  require(value > 0, name, " must be positive, got ", value);
}

inline void require_non_negative(double value, const char* name) {
  require_finite(value, name);
  require(value >= 0, name, " must not be negative, got ", value);
}

/// Checks a number that may be zero, and whose square must neither overflow nor underflow.
inline void require_squarable(double value, const char* name) {
  constexpr double least = 1e-150, most = 1e150;
  require_non_negative(value, name);
  require(value == 0 || (value >= least && value <= most), name, " must be 0 or between ", least,
          " and ", most, ", which is the range that rounding allows, got ", value);
}

inline void require_wave_number(double k) { require_positive(k, "the wave number k"); }

/// In any material whose permittivity has a positive real part, Im k is below Re k.
inline void require_host(Complex k) {
  require_wave_number(k.real());
  require_finite(k.imag(), "the wave number k");
  require(k.imag() >= 0, "the wave number k has a negative imaginary part, ", k.imag(),
          ". With our time convention exp(-i omega t) a lossy host has Im k > 0: conjugate it");
  require(k.imag() <= k.real(), "the wave number k has an imaginary part, ", k.imag(),
          ", above its real part, ", k.real(), ": no wave travels in such a host");
}

/// A material may absorb less than a lossy host, but it may not amplify.
inline void require_passive(Complex q, Complex k, const char* name) {
  require_finite(q.imag(), name);
  const Complex squared = k * k * (1.0 + q);
  require(squared.imag() >= (k.imag() > 0 ? -1e-6 * std::abs(squared) : 0), name,
          " has the imaginary part ", q.imag(),
          ", so it would amplify the waves. With our time "
          "convention exp(-i omega t), Im q > 0 absorbs: conjugate it");
}

/// Checks a contrast, or a change to one that is at most `present`.
inline void require_contrast(double q, const char* name, double present = 0) {
  require_finite(q, name);
  require(q > -1 - present, name, " must be greater than ", -1 - present,
          present > 0 ? ", since no contrast reaches -1;" : ",", " got ", q);
}

/// Farther out, rounding leaves nothing of a wave's phase.
inline void require_within_reach(double k, const Matrix& points, const char* name) {
  constexpr double largest_phase = 1e13;
  require(k * points.cwiseAbs().maxCoeff() <= largest_phase, "the ", name, " lie up to ",
          points.cwiseAbs().maxCoeff(), " from the origin, past the limit of ", largest_phase,
          " / k: check the units");
}

/// Checks the tolerance of a forward solver.
inline void require_tolerance(double tolerance) {
  require(tolerance >= 1e-14 && tolerance <= 0.1,
          "the tolerance must be between 1e-14 and 0.1, got ", tolerance);
}

inline void require_same_dimension(int region, Index data) {
  require(region == data, "the region is ", region, "D, but the data are ", data, "D");
}

template <class Values> void require_image(const Values& image, Index pixels, const char* name) {
  require(image.size() == pixels, name, " has ", image.size(), " values for ", pixels, " pixels");
  require(image.allFinite(), name, " has NaN or infinite values");
}

inline void require_square(const ComplexMatrix& matrix, Index size, const char* name) {
  require(matrix.rows() == size && matrix.cols() == size, name, " must be ", size, " x ", size,
          " to match the directions or modes, got ", matrix.rows(), " x ", matrix.cols());
  require(matrix.allFinite(), name, " has NaN or infinite entries");
}

inline void require_hermitian(const ComplexMatrix& matrix, Index size, const char* name) {
  require_square(matrix, size, name);
  require((matrix - matrix.adjoint()).norm() <= 1e-10 * matrix.norm(), name, " must be Hermitian");
}

inline void require_memory(double bytes, const char* what, std::string_view cure) {
  require(bytes <= allowed_bytes(), what, " would need about ", significant(bytes / gigabyte, 3),
          " GB, past the limit of ", significant(memory_limit(), 3), " GB: ", cure,
          "; or raise that limit with ", options::memory);
}

} // namespace monoscat
