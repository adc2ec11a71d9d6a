// The Lippmann-Schwinger equation u = u_i + G q u, for many incident waves at once. Here q is the
// strength of the sites, and u their field.
#pragma once

#include "forward/volume/green.hpp"

namespace monoscat {

/// On the sites that have a strength, with a column for each wave.
struct VolumeFields {
  /// q u.
  ComplexMatrix currents;
  /// u_i + G q u - u.
  ComplexMatrix residuals;
};

/// By dense LU, by GMRES with the sparsifying preconditioner, or by GMRES alone, whichever is
/// likely to be fastest. The last begins from the currents that `guess` makes. Throws SolverError
/// if the relative residuals do not reach the tolerance.
VolumeFields solve_volume(const Green& green, const Link& link, const ComplexVector& strengths,
                          const ComplexMatrix& incident, double tolerance,
                          const std::function<ComplexMatrix()>& guess = nullptr);

/// The memory for so many sites with a strength, in a box of a grid, with the grid's own tables.
/// The preconditioner is used only if it fits between this and the memory limit.
double least_volume_bytes(double grid_cells, const Steps& box, double cells, Index waves);

} // namespace monoscat
