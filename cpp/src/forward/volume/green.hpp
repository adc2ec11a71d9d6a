// The volume potential on a grid. The rule is a corrected trapezoidal one, as in R. Duan and
// V. Rokhlin, J. Comput. Phys. 228 (2009) 2152.
#pragma once

#include "forward/volume/convolution.hpp"
#include "forward/volume/sparsifier.hpp"
#include "linalg/low_rank.hpp"

namespace monoscat {

/// G: k^2 times the cell volume times the background's kernel between cell centres. The diagonal
/// makes this trapezoidal rule of fourth order for smooth densities. As Im G is exact, the
/// discrete far field is unitary and reciprocal. For finite elements it is that of
/// corner_kernel.hpp.
class Green {
public:
  /// Any reflected term is kept to the relative accuracy.
  Green(Grid grid, const ModelledExperiment& experiment, double accuracy);

  const Grid& grid() const { return grid_; }
  Complex k() const { return k_; }
  /// The factor on the kernel.
  Complex strength() const { return strength_; }
  const Stencil& stencil() const { return stencil_; }

  /// G(to, from).
  ComplexMatrix block(const Cells& to, const Cells& from) const;
  /// The two terms of G(to, from).
  LowRank reflection(const Cells& to, const Cells& from) const {
    return reflection_.block(to, from);
  }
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
  Background::Kernel kernel_;
  /// What the nearest entries have beyond the direct kernel, by their steps in the plane.
  ComplexMatrix corrections_;
  Stencil stencil_;
  /// The entries, indexed like the grid.
  ComplexVector table_;
  LowRank reflection_;
};

} // namespace monoscat
