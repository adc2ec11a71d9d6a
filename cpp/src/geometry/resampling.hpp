// The values of an image between the centres of its cells.
#pragma once

#include <functional>
#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// The centres of `to`, one a row, in cells of `from`. The centre of its first cell is at 0.
Matrix places_on(const Grid& from, const Grid& to);

/// Multilinear. The table has a column for each cell, and the result one for each place. Past the
/// edge of the grid, the outermost values go on.
Matrix interpolate(const Grid& grid, const Matrix& table, const Matrix& places);

/// The same for one value a cell, at the centres of another grid.
Vector resample(const Grid& from, const Vector& values, const Grid& to);

/// The means over the cells of another grid. Outside its own, the image is zero. With `smooth`,
/// smaller cells get a linear interpolation, and not the value of the cell around them.
Vector cell_means(const Grid& from, Vector values, const Grid& to, bool smooth = true);

/// Smooth functions at points, one a row, from their values at the cells' centres, by cubics along
/// each axis. `on_cells` is called once, and gives a row for each cell and a column for each
/// function.
ComplexMatrix interpolate_cubic(const Grid& grid, const Matrix& points,
                                const std::function<ComplexMatrix(const Cells&)>& on_cells);

/// Samples an image at the centres of other cells, without the frequencies that either grid lacks.
class BandLimiter {
public:
  BandLimiter(const Grid& from, const Grid& to) : BandLimiter(from, to, to) {}
  /// Keeps the frequencies that `from` and `limit` both hold, whatever the cells of `to`.
  BandLimiter(const Grid& from, const Grid& to, const Grid& limit);

  Vector apply(const Vector& image) const { return between(weights_[0], image, weights_[1]); }
  Vector adjoint(const Vector& values) const;
  /// The Laplacian of the same.
  Vector laplacian(const Vector& image) const;
  Vector laplacian_adjoint(const Vector& values) const;

private:
  static Vector between(const Matrix& along_x, const Vector& image, const Matrix& along_y);

  /// For each axis: those of the values, and of their second derivative.
  std::array<Matrix, 2> weights_, bends_;
};

} // namespace monoscat
