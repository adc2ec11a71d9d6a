// The phase of S_m is a product over the axes, so the map and its adjoint are matrix products.
#include "linear/map/free_space_map.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/options.hpp"
#include "runtime/require.hpp"

#include <utility>

namespace monoscat {
namespace {

double sinc(double x) { return x == 0 ? 1 : std::sin(x) / x; }

template <class Visit> void for_each_pair(Index size, const Visit& visit) {
  Index pair = 0;
  for (Index j = 0; j < size; ++j)
    for (Index i = j; i < size; ++i) visit(pair++, i, j);
}

/// <S_m, S_n> depends only on the offset between the two pixels.
class PixelGram {
public:
  /// The offsets from the corner pixels are all that there are.
  PixelGram(const PixelMap& map, const Grid& grid)
      : grid_(grid), from_corner_(1U << grid_.dimension()) {
    const Index last = length(from_corner_) - 1;
    for (Index corner = 0; corner <= last / 2; ++corner) {
      from_corner_[corner] = map.adjoint(map.pixel_matrix(grid_.index(
          {corner % 2 * (grid_.pixels(0) - 1), corner / 2 * (grid_.pixels(1) - 1), 0})));
      from_corner_[last - corner] = from_corner_[corner].reverse();
    }
  }

  Vector column(Index pixel) const {
    const auto origin = grid_.position(pixel);
    Vector values(grid_.size());
    Index m = 0;
    const auto wrapped = [&](Index offset, int axis) {
      return offset < 0 ? offset + grid_.pixels(axis) - 1 : offset;
    };
    for (Index z = -origin[2]; z < grid_.pixels(2) - origin[2]; ++z)
      for (Index y = -origin[1]; y < grid_.pixels(1) - origin[1]; ++y)
        for (Index x = -origin[0]; x < grid_.pixels(0) - origin[0]; ++x)
          values(m++) = from_corner_[(x < 0 ? 1 : 0) + (y < 0 ? 2 : 0) + (z < 0 ? 4 : 0)](
              grid_.index({wrapped(x, 0), wrapped(y, 1), wrapped(z, 2)}));
    return values;
  }

private:
  const Grid& grid_;
  std::vector<Vector> from_corner_;
};

} // namespace

FreeSpaceMap::FreeSpaceMap(double k, const Matrix& directions, const Vector& weights, Grid grid,
                           ComplexMatrix blend)
    : k_(k), grid_(std::move(grid)), root_weights_(weights.cwiseSqrt()), blend_(std::move(blend)) {
  const Index n = root_weights_.size(), pairs = n * (n + 1) / 2;
  require_memory(16 * as_real(pairs * (grid_.pixels(0) + 2 * grid_.pixels(1) + grid_.pixels(2))),
                 "the pixel matrices' tables",
                 message("use fewer pixels, or ", options::automatic_modes));
  centered_pixel_ =
      (k * k * grid_.pixel_volume() * root_weights_).lazyProduct(root_weights_.transpose());
  require(std::isnormal(centered_pixel_.squaredNorm()),
          "k times the pixel size is out of range: check the units");
  middle_phases_ = (-k * (grid_.lower(0) + grid_.upper(0)) / 2 * directions.col(0)).unaryExpr(&cis);
  for (int axis = 0; axis < 3; ++axis) {
    ComplexMatrix& table = axis_phases_[axis];
    if (axis < grid_.dimension()) {
      table =
          (-k * directions.col(axis)).lazyProduct(grid_.centers(axis).transpose()).unaryExpr(&cis);
      for_each_pair(n, [&](Index, Index i, Index j) {
        centered_pixel_(i, j) *=
            sinc(k * grid_.spacing(axis) / 2 * (directions(j, axis) - directions(i, axis)));
        centered_pixel_(j, i) = centered_pixel_(i, j);
      });
    } else {
      table.setOnes(n, 1);
    }
    pair_phases_[axis].resize(pairs, table.cols());
    for (Index x = 0; x < table.cols(); ++x)
      for_each_pair(n, [&](Index pair, Index i, Index j) {
        pair_phases_[axis](pair, x) = table(i, x) * std::conj(table(j, x));
      });
  }
}

ComplexVector FreeSpaceMap::row_phases(Index row) const {
  return axis_phases_[1]
      .col(row % grid_.pixels(1))
      .cwiseProduct(axis_phases_[2].col(row / grid_.pixels(1)));
}

ComplexMatrix FreeSpaceMap::for_row(const ComplexMatrix& left, Index row) const {
  return (blended() ? complex_product(left, blend_.adjoint()) : left) *
         row_phases(row).asDiagonal();
}

ComplexMatrix FreeSpaceMap::on_waves(ComplexMatrix matrix) const {
  if (!blended()) return matrix;
  return hermitian_part(congruence(blend_, matrix));
}

ComplexMatrix FreeSpaceMap::at_centers(const ComplexMatrix& left, Index row) const {
  return complex_product(for_row(left, row) * root_weights_.asDiagonal(), axis_phases_[0]);
}

ComplexMatrix FreeSpaceMap::pixel_matrix(Index pixel) const {
  const ComplexVector shift = row_phases(pixel / grid_.pixels(0))
                                  .cwiseProduct(axis_phases_[0].col(pixel % grid_.pixels(0)));
  return on_waves(shift.lazyProduct(shift.adjoint()).cwiseProduct(centered_pixel_));
}

ComplexMatrix FreeSpaceMap::apply(const Vector& image) const {
  const Index nx = grid_.pixels(0), ny = grid_.pixels(1), pairs = pair_phases_[0].rows();
  ComplexVector sums = ComplexVector::Zero(pairs), slice(pairs);
  ComplexMatrix rows(pairs, ny);
  for (Index z = 0; z < grid_.pixels(2); ++z) {
    rows.setZero();
    add_product(interleaved(rows), interleaved(pair_phases_[0]),
                Eigen::Map<const Matrix>(&image(z * nx * ny), nx, ny));
    slice.setZero();
    for (Index y = 0; y < ny; ++y) slice += rows.col(y).cwiseProduct(pair_phases_[1].col(y));
    sums += slice.cwiseProduct(pair_phases_[2].col(z));
  }
  ComplexMatrix result(root_weights_.size(), root_weights_.size());
  for_each_pair(root_weights_.size(), [&](Index pair, Index i, Index j) {
    result(i, j) = centered_pixel_(i, j) * (i == j ? sums(pair).real() : sums(pair));
    result(j, i) = std::conj(result(i, j));
  });
  return on_waves(std::move(result));
}

Vector FreeSpaceMap::adjoint(const ComplexMatrix& of_waves) const {
  const ComplexMatrix matrix = blended() ? congruence(blend_.adjoint(), of_waves) : of_waves;
  const Index nx = grid_.pixels(0), ny = grid_.pixels(1), pairs = pair_phases_[0].rows();
  ComplexVector weighted(pairs);
  for_each_pair(root_weights_.size(), [&](Index pair, Index i, Index j) {
    weighted(pair) =
        centered_pixel_(i, j) * (i == j ? 0.5 : 1.0) * (matrix(i, j) + std::conj(matrix(j, i)));
  });
  Vector image = Vector::Zero(grid_.size());
  for (Index z = 0; z < grid_.pixels(2); ++z) {
    const ComplexVector slice = weighted.cwiseProduct(pair_phases_[2].col(z).conjugate());
    const ComplexMatrix rows = slice.asDiagonal() * pair_phases_[1].conjugate();
    add_product(Eigen::Map<Matrix>(&image(z * nx * ny), nx, ny), interleaved(pair_phases_[0]),
                interleaved(rows), Form::adjoint_left);
  }
  return image;
}

/// The region's size times that of the ball of radius 2 k, which holds the spatial frequencies.
double free_space_rank(double k, const Grid& grid) {
  const bool plane = grid.dimension() == 2;
  // In radians along each axis. It covers the tails that lie above the cut of the compression.
  const double margin = plane ? 17 : 12;
  double rank = plane ? 1 / pi : 4 / (3 * pi * pi);
  for (int axis = 0; axis < grid.dimension(); ++axis) rank *= k * grid.extent(axis) + margin;
  return rank;
}

double free_space_rank(double k, const Grid& grid, Index order) {
  return std::min({free_space_rank(k, grid), as_real(grid.size()), square(as_real(order))});
}

double FreeSpaceMap::estimated_rank() const { return free_space_rank(k_, grid_, order()); }

PixelMap::Gram FreeSpaceMap::gram() const {
  if (blended()) return PixelMap::gram();
  return {Vector::Constant(pixels(), centered_pixel_.squaredNorm()),
          [offsets = PixelGram(*this, grid_)](Index pixel) { return offsets.column(pixel); }};
}

// With S_0 = Q L Q^T, cut off at rounding, R_m is D_m Q L^(1/2). About the middle of a row, the
// phases of two opposite pixels are conjugate, so two real matrices serve both.
RootedMap::Roots FreeSpaceMap::roots() const {
  const Spectrum pixel = spectrum(centered_pixel_.cast<Complex>());
  const Index rank = (pixel.values.array() > 8 * epsilon * pixel.values.maxCoeff()).count(),
              nx = grid_.pixels(0), half = (nx + 1) / 2;
  const Vector sizes = pixel.values.tail(rank).reverse();
  const Matrix root =
      pixel.vectors.rightCols(rank).rowwise().reverse().real() * sizes.cwiseSqrt().asDiagonal();
  require_memory(48 * as_real(root.size() * nx), "the bounds", "use fewer pixels or directions");
  Matrix parts(root.rows(), 2 * rank * half);
  for (Index x = 0; x < half; ++x) {
    const ComplexVector phases = axis_phases_[0].col(x).cwiseProduct(middle_phases_.conjugate());
    parts.middleCols(2 * x * rank, 2 * rank) << phases.real().asDiagonal() * root,
        phases.imag().asDiagonal() * root;
  }
  return {sizes, [this, rank, nx, parts = std::move(parts)](const ComplexMatrix& left, Index row,
                                                            const Visit& visit) {
            const ComplexMatrix shifted = for_row(left, row) * middle_phases_.asDiagonal();
            ComplexMatrix halves = ComplexMatrix::Zero(left.rows(), parts.cols());
            add_product(interleaved(halves), interleaved(shifted), parts);
            const Index size = left.rows() * rank;
            for (Index x = 0; 2 * x < nx; ++x) {
              Complex *const first = &halves(0, 2 * x * rank), *const second = first + size;
              for (Index i = 0; i < size; ++i) {
                const Complex turned(-second[i].imag(), second[i].real());
                second[i] = first[i] - turned;
                first[i] += turned;
              }
              visit(x, first);
              if (2 * x + 1 < nx) visit(nx - 1 - x, second);
            }
          }};
}

} // namespace monoscat
