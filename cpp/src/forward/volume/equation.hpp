// The Lippmann-Schwinger equation u = u_i + G q u, for many incident waves at once.
#pragma once

#include "forward/volume/green.hpp"

namespace monoscat {

/// On the cells that have a contrast, with a column for each wave.
struct VolumeFields {
  /// q u.
  ComplexMatrix currents;
  /// u_i + G q u - u.
  ComplexMatrix residuals;
};

/// By dense LU, by GMRES with the sparsifying preconditioner, or by GMRES alone, whichever is
/// likely to be fastest. The last begins from the currents that `guess` makes. Throws SolverError
/// if the relative residuals do not reach the tolerance.
VolumeFields solve_volume(const Green& green, const Cells& cells, const ComplexVector& contrast,
                          const ComplexMatrix& incident, double tolerance,
                          const std::function<ComplexMatrix()>& guess = nullptr);

/// The memory for so many cells with a contrast, in a box of a grid, with the grid's own tables.
/// The preconditioner is used only if it fits between this and the memory limit.
double least_volume_bytes(double grid_cells, const Steps& box, double cells, Index waves);

} // namespace monoscat
