// A grid's cells: how many, and lists of them.
#pragma once

#include <monoscat/geometry/grid.hpp>
#include <numeric>
#include <vector>

namespace monoscat {

/// Along each axis, where the caller does not say.
inline Index default_pixels(int dimension) { return dimension == 2 ? 32 : 16; }

using Cells = std::vector<Index>;

inline Cells all_cells(const Grid& grid) {
  Cells cells(grid.size());
  std::iota(cells.begin(), cells.end(), 0);
  return cells;
}

inline Cells nonzero_cells(const Vector& values) {
  Cells cells;
  for (Index i = 0; i < values.size(); ++i)
    if (values(i) != 0) cells.push_back(i);
  return cells;
}

} // namespace monoscat
