#include "geometry/image_tools.hpp"

#include "runtime/numbers.hpp"

#include <algorithm>

namespace monoscat {

Index neighbour(const Grid& grid, Index cell, int axis, Index sense) {
  auto position = grid.position(cell);
  position[axis] += sense;
  return position[axis] < 0 || position[axis] >= grid.pixels(axis) ? -1 : grid.index(position);
}

Index cell_at(const Grid& grid, const std::array<double, 3>& point) {
  std::array<Index, 3> position{};
  for (int axis = 0; axis < grid.dimension(); ++axis) {
    const double place = (point.at(axis) - grid.lower(axis)) / grid.spacing(axis);
    if (!(place >= 0 && place < as_real(grid.pixels(axis)))) return -1;
    position.at(axis) = static_cast<Index>(place);
  }
  return grid.index(position);
}

Cells highest_neighbours(const Grid& grid, const Vector& values) {
  Cells highest = all_cells(grid);
  for (int axis = 0; axis < grid.dimension(); ++axis) {
    const Cells before = highest;
    for (Index cell = 0; cell < grid.size(); ++cell)
      for (const Index sense : {-1, 1})
        if (const Index other = neighbour(grid, cell, axis, sense);
            other >= 0 && values(before[other]) > values(highest[cell]))
          highest[cell] = before[other];
  }
  return highest;
}

Vector dilate(const Grid& grid, const Vector& values) {
  return values(highest_neighbours(grid, values));
}

Vector erode(const Grid& grid, const Vector& values) { return -dilate(grid, -values); }

Vector blur(const Grid& grid, Vector values) {
  for (int axis = 0; axis < grid.dimension(); ++axis) {
    const Vector before = values;
    values /= 2;
    for (Index cell = 0; cell < grid.size(); ++cell)
      for (const Index sense : {-1, 1})
        if (const Index other = neighbour(grid, cell, axis, sense); other >= 0)
          values(cell) += before(other) / 4;
  }
  return values;
}

Vector without_faint(const Vector& values, double share) {
  return (values.array().abs() > share * values.lpNorm<Eigen::Infinity>()).select(values, 0);
}

double mean_width(const Grid& grid) {
  return std::pow(grid.pixel_volume() * as_real(grid.size()), 1.0 / grid.dimension());
}

Mask fill_holes(const Grid& grid, const Mask& marked) {
  const auto on_edge = [&](Index cell) {
    for (int side = 0; side < 2 * grid.dimension(); ++side)
      if (neighbour(grid, cell, side / 2, side % 2 == 0 ? -1 : 1) < 0) return true;
    return false;
  };
  Mask filled = marked;
  for (const Cells& gap : components(grid, !marked.array()))
    if (std::none_of(gap.begin(), gap.end(), on_edge)) filled(gap).setConstant(true);
  return filled;
}

Mask hull(const Grid& grid, const Cells& cells) {
  Mask inside = Mask::Constant(grid.size(), true);
  for (int code = 0; code < (grid.dimension() == 2 ? 25 : 125); ++code) {
    const auto height = [&](Index cell) {
      const auto at = grid.position(cell);
      return (code % 5 - 2) * at[0] + (code / 5 % 5 - 2) * at[1] + (code / 25 - 2) * at[2];
    };
    Index top = height(cells[0]);
    for (const Index cell : cells) top = std::max(top, height(cell));
    for (Index cell = 0; cell < grid.size(); ++cell)
      inside(cell) = inside(cell) && height(cell) <= top;
  }
  return inside;
}

std::vector<Cells> components(const Grid& grid, Mask marked) {
  std::vector<Cells> found;
  for (Index seed = 0; seed < grid.size(); ++seed) {
    if (!marked(seed)) continue;
    marked(seed) = false;
    Cells& cells = found.emplace_back(1, seed);
    for (Index i = 0; i < length(cells); ++i) {
      for (int side = 0; side < 2 * grid.dimension(); ++side) {
        const Index other = neighbour(grid, cells[i], side / 2, side % 2 == 0 ? -1 : 1);
        if (other < 0 || !marked(other)) continue;
        marked(other) = false;
        cells.push_back(other);
      }
    }
  }
  return found;
}

} // namespace monoscat
