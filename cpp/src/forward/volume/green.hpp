// The volume potential on a grid, and the Lippmann-Schwinger equation u = u_i + G q u. The rule is
// a corrected trapezoidal one, as in R. Duan and V. Rokhlin, J. Comput. Phys. 228 (2009) 2152.
#pragma once

#include "geometry/cells.hpp"

namespace monoscat {

/// G: k^2 times the cell volume times the fundamental solution between cell centres. The diagonal
/// makes this trapezoidal rule of fourth order for smooth densities. As Im G is exact, the
/// discrete far field is unitary and reciprocal.
class Green {
public:
  Green(Grid grid, double k);

  const Grid& grid() const { return grid_; }

  /// G(to, from) densities, by a dense product or by FFT, whichever is cheaper.
  ComplexMatrix radiate(const Cells& to, const Cells& from, const ComplexMatrix& densities) const;
  /// The total fields on the cells that have a contrast: by LU when they are few, and otherwise by
  /// GMRES with FFT convolution. Throws SolverError if that does not converge.
  ComplexMatrix solve(const Cells& cells, const Vector& contrast, const ComplexMatrix& incident,
                      double tolerance) const;

private:
  /// The entry for cells this many steps apart along each axis.
  Complex at(const std::array<Index, 3>& steps) const { return table_(grid_.index(steps)); }
  ComplexMatrix block(const Cells& to, const Cells& from) const;

  Grid grid_;
  ComplexVector table_;
};

} // namespace monoscat
