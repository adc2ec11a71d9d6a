// The phase of S_m is a product over the axes, so the map and its adjoint are matrix products.
#include "inverse/map/free_space_map.hpp"
#include "linalg/dense.hpp"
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
  explicit PixelGram(const PlanTables& tables)
      : grid_(tables.grid), from_corner_(1U << grid_.dimension()) {
    const Index last = length(from_corner_) - 1;
    for (Index corner = 0; corner <= last / 2; ++corner) {
      from_corner_[corner] = tables.adjoint(tables.pixel_matrix(grid_.index(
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

PlanTables::PlanTables(double wave_number, Directions rule, Grid region)
    : k(wave_number), directions(std::move(rule)), grid(std::move(region)) {
  require_wave_number(k);
  require_same_dimension(grid.dimension(), directions.dimension());
  const Index n = directions.size(), pairs = n * (n + 1) / 2;
  require_memory(16 * as_real(pairs * (grid.pixels(0) + 2 * grid.pixels(1) + grid.pixels(2))),
                 "the pixel matrices' tables", "use fewer pixels or directions");
  const Matrix& theta = directions.vectors();
  const Vector root = directions.weights().cwiseSqrt();
  centered_pixel = (k * k * grid.pixel_volume() * root).lazyProduct(root.transpose());
  require(std::isnormal(centered_pixel.squaredNorm()),
          "k times the pixel size is out of range: check the units");
  for (int axis = 0; axis < 3; ++axis) {
    ComplexMatrix& table = axis_phases[axis];
    if (axis < grid.dimension()) {
      table = (-k * theta.col(axis)).lazyProduct(grid.centers(axis).transpose()).unaryExpr(&cis);
      for_each_pair(n, [&](Index, Index i, Index j) {
        centered_pixel(i, j) *=
            sinc(k * grid.spacing(axis) / 2 * (theta(j, axis) - theta(i, axis)));
        centered_pixel(j, i) = centered_pixel(i, j);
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

ComplexVector PlanTables::row_phases(Index row) const {
  return axis_phases[1]
      .col(row % grid.pixels(1))
      .cwiseProduct(axis_phases[2].col(row / grid.pixels(1)));
}

ComplexVector PlanTables::phases(Index pixel) const {
  return row_phases(pixel / grid.pixels(0))
      .cwiseProduct(axis_phases[0].col(pixel % grid.pixels(0)));
}

ComplexMatrix PlanTables::pixel_matrix(Index pixel) const {
  const ComplexVector shift = phases(pixel);
  return shift.lazyProduct(shift.adjoint()).cwiseProduct(centered_pixel);
}

ComplexMatrix PlanTables::apply(const Vector& image) const {
  const Index nx = grid.pixels(0), ny = grid.pixels(1), pairs = pair_phases_[0].rows();
  ComplexVector sums = ComplexVector::Zero(pairs), slice(pairs);
  ComplexMatrix rows(pairs, ny);
  for (Index z = 0; z < grid.pixels(2); ++z) {
    rows.setZero();
    add_product(interleaved(rows), interleaved(pair_phases_[0]),
                Eigen::Map<const Matrix>(&image(z * nx * ny), nx, ny));
    slice.setZero();
    for (Index y = 0; y < ny; ++y) slice += rows.col(y).cwiseProduct(pair_phases_[1].col(y));
    sums += slice.cwiseProduct(pair_phases_[2].col(z));
  }
  ComplexMatrix result(directions.size(), directions.size());
  for_each_pair(directions.size(), [&](Index pair, Index i, Index j) {
    result(i, j) = centered_pixel(i, j) * (i == j ? sums(pair).real() : sums(pair));
    result(j, i) = std::conj(result(i, j));
  });
  return result;
}

Vector PlanTables::adjoint(const ComplexMatrix& matrix) const {
  const Index nx = grid.pixels(0), ny = grid.pixels(1), pairs = pair_phases_[0].rows();
  ComplexVector weighted(pairs);
  for_each_pair(directions.size(), [&](Index pair, Index i, Index j) {
    weighted(pair) =
        centered_pixel(i, j) * (i == j ? 0.5 : 1.0) * (matrix(i, j) + std::conj(matrix(j, i)));
  });
  Vector image = Vector::Zero(grid.size());
  for (Index z = 0; z < grid.pixels(2); ++z) {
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

double PlanTables::estimated_rank() const {
  return std::min(free_space_rank(k, grid), PixelMap::estimated_rank());
}

PixelMap::Gram PlanTables::gram() const {
  return {Vector::Constant(pixels(), centered_pixel.squaredNorm()),
          [offsets = PixelGram(*this)](Index pixel) { return offsets.column(pixel); }};
}

} // namespace monoscat
