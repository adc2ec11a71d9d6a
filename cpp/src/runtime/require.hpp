// Argument checks. Each throws InputError with a message that names the argument.
#pragma once

#include "runtime/numbers.hpp"

#include <sstream>
#include <string>

namespace monoscat {

/// In bytes, for one stage.
inline constexpr double memory_limit = 4e9;

template <class... Parts> std::string message(const Parts&... parts) {
  std::ostringstream text;
  text.precision(4);
  (text << ... << parts);
  return text.str();
}

template <class... Parts> void require(bool condition, const Parts&... parts) {
  if (!condition) throw InputError(message(parts...));
}

inline void require_positive(double value, const char* name) {
  require(std::isfinite(value) && value > 0, name, " must be positive and finite, got ", value);
}

inline void require_non_negative(double value, const char* name) {
  require(std::isfinite(value) && value >= 0, name, " must be finite and not negative, got ",
          value);
}

inline void require_wave_number(double k) { require_positive(k, "the wave number k"); }

inline void require_contrast(double q, const char* name) {
  require(std::isfinite(q) && q > -1, name, " must be finite and greater than -1, got ", q);
}

inline void require_q_min(double q_min) {
  require_contrast(q_min, "q_min");
  require(q_min != 0, "q_min must not be 0: give the contrast nearest to zero, with its sign");
}

inline void require_image(const Vector& image, Index pixels, const char* name) {
  require(image.size() == pixels, name, " has ", image.size(), " values for ", pixels, " pixels");
  require(image.allFinite(), name, " has NaN or infinite values");
}

inline void require_square(const ComplexMatrix& matrix, Index size, const char* name) {
  require(matrix.rows() == size && matrix.cols() == size, name, " must be ", size, " x ", size,
          " to match the directions, got ", matrix.rows(), " x ", matrix.cols());
  require(matrix.allFinite(), name, " has NaN or infinite entries");
}

inline void require_hermitian(const ComplexMatrix& matrix, Index size, const char* name) {
  require_square(matrix, size, name);
  require((matrix - matrix.adjoint()).norm() <= 1e-10 * matrix.norm(), name, " must be Hermitian");
}

inline void require_memory(double bytes, const char* what, const char* cure) {
  require(bytes <= memory_limit, what, " would need about ", bytes / 1e9, " GB, past the limit of ",
          memory_limit / 1e9, " GB: ", cure);
}

} // namespace monoscat
