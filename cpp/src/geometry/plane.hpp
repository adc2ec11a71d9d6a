#pragma once

#include "runtime/numbers.hpp"

namespace monoscat {

/// Rows of a two-column matrix as points of the complex plane.
inline ComplexVector plane_points(const Matrix& rows) {
  return rows.col(0).cast<Complex>() + imaginary_unit * rows.col(1);
}

} // namespace monoscat
