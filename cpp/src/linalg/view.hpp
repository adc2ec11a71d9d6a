// The plain data in which the kernels take matrices.
#pragma once

#include <cstddef>
#include <cstdint>

namespace monoscat {

/// A column-major matrix in memory that someone else owns.
template <class Scalar> struct View {
  Scalar* data;
  std::ptrdiff_t rows, cols, stride;
};

/// a b, a^H b or a b^T.
enum class Form : std::uint8_t { plain, adjoint_left, transpose_right };

} // namespace monoscat
