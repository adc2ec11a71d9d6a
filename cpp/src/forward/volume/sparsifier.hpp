// The sparsifying preconditioner of L. Ying, Multiscale Model. Simul. 13 (2015) 644. A stencil Q of
// nearest neighbours is fitted so that C = Q G reaches no farther either. The scattered field
// w = G q u then solves the sparse equation (Q - C q) w = C q u_i, which is factorised once for all
// waves. Only G's entries enter, so the contrast and k may be complex. For finite elements
// C is nearly diagonal, and is taken to be so, since their q joins neighbours itself.
#pragma once

#include "forward/volume/box.hpp"
#include "forward/volume/elements.hpp"
#include "linalg/dissection.hpp"

namespace monoscat {

/// Q and C, which depend on the cells and the wave number alone.
struct Stencil {
  /// `entry` gives G for the steps between two cells.
  Stencil(const Grid& grid, Complex k, const std::function<Complex(const Steps&)>& entry);

  /// k times the cells' width along each axis.
  std::array<Complex, 3> phases{};
  /// Q is a sum of products over the axes of a mean or a second difference. The bits of a term's
  /// index mark the differences.
  ComplexVector terms;
  /// C, in the order of the offsets.
  ComplexVector source;
};

class Sparsifier {
public:
  /// The lattice may have further empty cells past the box, along each axis. They move its cuts.
  Sparsifier(const Grid& grid, const Stencil& stencil, const Link& link,
             const ComplexVector& strengths, Index padding = 0);

  /// The cells' box with its absorbing layers.
  static Box lattice_around(int dimension, const Box& box);
  /// The memory that it takes on a lattice of this size.
  static double bytes(int dimension, const Steps& lattice);

  /// Nearly the field in the medium of these currents, both on the points of the link.
  Bundle<float> radiate(const Bundle<float>& currents) const;

private:
  int dimension_;
  Box lattice_;
  Cells places_;
  /// C, one row along the first axis in each.
  Bundle<float> source_rows_;
  Dissection factors_;
};

} // namespace monoscat
