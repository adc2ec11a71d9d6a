// A grid's cells: how many, and lists of them.
#pragma once

#include <cmath>
#include <monoscat/geometry/grid.hpp>
#include <numeric>
#include <vector>

namespace monoscat {

/// A box of space, by the lower and the upper end of each axis as in a Grid.
using Bounds = std::vector<double>;

inline void add_axis(Bounds& bounds, double lower, double upper) {
  bounds.push_back(lower);
  bounds.push_back(upper);
}

/// The size of the cubic cells of which so many fill the bounds.
inline double pitch_for_count(const Bounds& bounds, double count) {
  double volume = 1;
  for (std::size_t end = 0; end < bounds.size(); end += 2) volume *= bounds[end + 1] - bounds[end];
  return std::pow(volume / count, 2 / static_cast<double>(bounds.size()));
}

/// Throws InputError for a grid that only the image of a sinogram may have.
void require_few_pixels(const Grid& grid);

/// Along each axis, where the caller does not say.
inline Index default_pixels(int dimension) { return dimension == 2 ? 32 : 16; }

/// With a row for each cell.
inline Matrix centers_of(const Grid& grid, const Cells& cells) {
  Matrix points(cells.size(), grid.dimension());
  for (int axis = 0; axis < grid.dimension(); ++axis) {
    const Vector along = grid.centers(axis);
    for (Index i = 0; i < points.rows(); ++i)
      points(i, axis) = along(grid.position(cells[i])[axis]);
  }
  return points;
}

inline std::vector<Index> indices_below(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

inline Cells all_cells(const Grid& grid) { return indices_below(grid.size()); }

inline Cells nonzero_cells(const Vector& values) {
  Cells cells;
  for (Index i = 0; i < values.size(); ++i)
    if (values(i) != 0) cells.push_back(i);
  return cells;
}

/// With each pixel cut so many times an axis.
inline Grid cut_pixels(const Grid& grid, Index cut) {
  std::vector<Index> counts(grid.dimension());
  for (int axis = 0; axis < grid.dimension(); ++axis) counts[axis] = cut * grid.pixels(axis);
  return {grid.region(), counts};
}

/// For an odd cut, the cell of that grid at the centre of each pixel.
inline Cells middle_cells(const Grid& grid, Index cut) {
  const Grid fine = cut_pixels(grid, cut);
  Cells cells = all_cells(grid);
  for (Index& cell : cells) {
    auto place = grid.position(cell);
    for (int axis = 0; axis < grid.dimension(); ++axis) place[axis] = cut * place[axis] + cut / 2;
    cell = fine.index(place);
  }
  return cells;
}

} // namespace monoscat
