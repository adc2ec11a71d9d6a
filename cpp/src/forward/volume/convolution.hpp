#pragma once

#include "geometry/cells.hpp"

namespace monoscat {

/// G(to, from) by FFT, on a periodic box twice as wide as the one around the cells.
class Convolution {
public:
  /// `table` has the entry for each number of steps along the axes, indexed like the grid.
  Convolution(const Grid& grid, const ComplexVector& table, const Cells& to, const Cells& from);

  /// The time of one apply(), counted in the operations of a matrix product that takes as long.
  static double cost(const Grid& grid, const Cells& to, const Cells& from);

  /// `work` is scratch space; one a thread.
  ComplexVector apply(const ComplexVector& density, ComplexVector& work) const;

private:
  using Shape = std::array<Index, 3>;
  /// Skips the lines that are zero going in, or not wanted coming out: those outside `used`.
  void transform(ComplexVector& values, const Shape& used, bool inverse) const;

  Shape size_{}, period_{};
  Cells to_, from_;
  ComplexVector symbol_;
};

} // namespace monoscat
