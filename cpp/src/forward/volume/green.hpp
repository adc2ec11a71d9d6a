// The volume potential on a grid. The rule is a corrected trapezoidal one, as in R. Duan and
// V. Rokhlin, J. Comput. Phys. 228 (2009) 2152.
#pragma once

#include "forward/volume/convolution.hpp"
#include "forward/volume/sparsifier.hpp"

namespace monoscat {

/// G: k^2 times the cell volume times the fundamental solution between cell centres. The diagonal
/// makes this trapezoidal rule of fourth order for smooth densities. As Im G is exact, the
/// discrete far field is unitary and reciprocal. For finite elements it is that of
/// corner_kernel.hpp.
class Green {
public:
  Green(Grid grid, Complex k, bool of_elements = false);

  const Grid& grid() const { return grid_; }
  Complex k() const { return k_; }
  /// The factor on the fundamental solution.
  Complex strength() const { return strength_; }
  const Stencil& stencil() const { return stencil_; }

  /// G(to, from), as a matrix or by FFT.
  ComplexMatrix block(const Cells& to, const Cells& from) const;
  Convolution convolution(const Cells& to, const Cells& from) const {
    return {grid_, table_, to, from};
  }
  /// G(to, from) densities, in the cheapest way that meets this relative tolerance.
  ComplexMatrix radiate(const Cells& to, const Cells& from, const ComplexMatrix& densities,
                        double tolerance) const;

private:
  /// The entry for cells this many steps apart along each axis.
  Complex entry(const Steps& steps) const;

  Grid grid_;
  Complex k_, strength_;
  /// What the nearest entries have beyond the fundamental solution, by their steps in the plane.
  ComplexMatrix corrections_;
  Stencil stencil_;
  /// The entries, indexed like the grid.
  ComplexVector table_;
};

} // namespace monoscat
