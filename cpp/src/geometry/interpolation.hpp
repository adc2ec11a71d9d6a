#pragma once

#include "geometry/cells.hpp"

namespace monoscat {

/// Smooth functions at points, one a row, from their values at the cells' centres, by cubics along
/// each axis. `on_cells` is called once, and gives a row for each cell and a column for each
/// function.
ComplexMatrix interpolate_cubic(const Grid& grid, const Matrix& points,
                                const std::function<ComplexMatrix(const Cells&)>& on_cells);

} // namespace monoscat
