// The error of the quadrature, as a change of the medium that would undo it.
#pragma once

#include "geometry/cells.hpp"

namespace monoscat {

/// To leading order, the rule for TM waves scatters with `contrast` plus this as the exact equation
/// does with `contrast` constant on each cell. It reaches one cell past the medium.
ComplexVector cell_correction(const Grid& grid, Complex k, const ComplexVector& contrast);

} // namespace monoscat
