// The rule takes a cell for a point. A full cell also has a second moment, which spreads 1 / 24 of
// its contrast to each neighbour. And the rule's G has the exact one's spectrum repeated on the
// reciprocal lattice. The diagonal cancels the first term of those repeats, and the next shifts the
// wave number in the medium.
#include "forward/volume/cell_error.hpp"

#include "geometry/image_tools.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

ComplexVector cell_correction(const Grid& grid, Complex k, const ComplexVector& contrast) {
  const int dimension = grid.dimension();
  // The sum of |n|^-4 over the square or the cubic lattice.
  const double lattice_sum = dimension == 2 ? 6.0268 : 16.5323;
  Complex repeats = 0;
  for (int axis = 0; axis < dimension; ++axis)
    repeats += lattice_sum / dimension * std::pow(k * grid.spacing(axis) / (2 * pi), 4);
  ComplexVector correction = ComplexVector::Zero(grid.size());
  for (Index cell = 0; cell < grid.size(); ++cell) {
    const Complex q = contrast(cell);
    correction(cell) -= repeats * (1.0 + (4.0 / dimension - 1) * (1.0 + q)) * q * q;
    for (int side = 0; side < 2 * dimension; ++side) {
      const int step = side % 2 == 0 ? -1 : 1;
      if (const Index other = neighbour(grid, cell, side / 2, step); other >= 0) {
        correction(cell) += (contrast(other) - q) / 24.0;
      } else if (const Index inner = neighbour(grid, cell, side / 2, -step); inner >= 0) {
        // The share that falls past the grid meets fields that are extrapolated linearly.
        correction(cell) += q / 24.0;
        correction(inner) -= q / 24.0;
      }
    }
  }
  return correction;
}

} // namespace monoscat
