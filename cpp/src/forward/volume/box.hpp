#pragma once

#include "geometry/cells.hpp"
#include "linalg/lattice.hpp"

#include <algorithm>

namespace monoscat {

/// A block of a grid's cells.
struct Box {
  Steps corner, size;

  /// The smallest that holds both lists, which must not both be empty.
  static Box around(const Grid& grid, const Cells& some, const Cells& others = {}) {
    Steps first{Grid::max_size, Grid::max_size, Grid::max_size}, last{};
    for (const Cells* cells : {&some, &others}) {
      for (const Index cell : *cells) {
        const Steps at = grid.position(cell);
        for (int axis = 0; axis < 3; ++axis) {
          first[axis] = std::min(first[axis], at[axis]);
          last[axis] = std::max(last[axis], at[axis]);
        }
      }
    }
    return {first, {last[0] - first[0] + 1, last[1] - first[1] + 1, last[2] - first[2] + 1}};
  }

  /// With so many more layers on each side. It may reach past the grid.
  Box grown(int dimension, Index layers) const {
    Box box = *this;
    for (int axis = 0; axis < dimension; ++axis) {
      box.corner[axis] -= layers;
      box.size[axis] += 2 * layers;
    }
    return box;
  }

  /// The indices in the box of these cells of the grid.
  Cells places_of(const Grid& grid, Cells cells) const {
    for (Index& cell : cells) {
      const Steps at = grid.position(cell);
      cell = index_in(size, {at[0] - corner[0], at[1] - corner[1], at[2] - corner[2]});
    }
    return cells;
  }
};

} // namespace monoscat
