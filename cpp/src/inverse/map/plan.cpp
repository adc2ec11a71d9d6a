// The phase of S_m is a product over the axes, so the map and its adjoint are matrix products.
#include "inverse/map/plan_tables.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/progress.hpp"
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

} // namespace

PlanTables::PlanTables(double wave_number, Directions rule, Grid pixels)
    : k(wave_number), directions(std::move(rule)), grid(std::move(pixels)) {
  require_wave_number(k);
  require(grid.dimension() == directions.dimension(), "the region is ", grid.dimension(),
          "D, but the data are ", directions.dimension(), "D");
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

const PixelBasis& PlanTables::basis() const {
  {
    const std::scoped_lock lock(basis_mutex_);
    if (basis_) return *basis_;
  }
  // Built outside the lock: it calls back, and a waiting thread could not be cancelled.
  auto built = std::make_unique<const PixelBasis>(build_pixel_basis(*this));
  const std::scoped_lock lock(basis_mutex_);
  if (!basis_) basis_ = std::move(built);
  return *basis_;
}

void require_plan_matches(const Plan& plan, const FarField& data) {
  require(std::abs(plan.k() / data.k() - 1) < 1e-12, "the plan is for k = ", plan.k(),
          ", but the data have k = ", data.k());
  const Directions &planned = plan.directions(), &given = data.directions();
  require(planned.size() == given.size() && planned.dimension() == given.dimension() &&
              planned.vectors().isApprox(given.vectors(), 1e-12) &&
              planned.weights().isApprox(given.weights(), 1e-12),
          "the plan was made for other directions than the data's");
}

Plan::Plan(double k, Directions directions, Grid grid)
    : tables_(std::make_shared<const PlanTables>(k, std::move(directions), std::move(grid))) {}

double Plan::k() const { return tables_->k; }
const Directions& Plan::directions() const { return tables_->directions; }
const Grid& Plan::grid() const { return tables_->grid; }

ComplexMatrix Plan::pixel_matrix(Index pixel) const {
  require(pixel >= 0 && pixel < grid().size(), "pixel ", pixel, " is not one of the grid's 0 to ",
          grid().size() - 1);
  return tables_->pixel_matrix(pixel);
}

std::vector<ComplexMatrix> Plan::pixel_matrices(const std::vector<Index>& pixels) const {
  require_memory(32 * as_real(length(pixels)) * square(as_real(directions().size())),
                 "these pixel matrices", "ask for fewer, or use apply and adjoint");
  std::vector<ComplexMatrix> matrices;
  matrices.reserve(pixels.size());
  for (const Index pixel : pixels) matrices.push_back(pixel_matrix(pixel));
  return matrices;
}

ComplexMatrix Plan::apply(const Vector& image) const {
  require_image(image, grid().size(), "the image");
  return tables_->apply(image);
}

Vector Plan::adjoint(const ComplexMatrix& matrix) const {
  require_square(matrix, directions().size(), "the matrix");
  return tables_->adjoint(matrix);
}

CompressedMap Plan::compressed_map(const Progress& progress) const {
  const ProgressScope scope(progress);
  const PixelBasis& basis = tables_->basis();
  const Index n = basis.range.cols();
  CompressedMap map{basis.coordinates, {}};
  for (Index j = 0; j < basis.rank(); ++j)
    map.basis.push_back(
        hermitian_part(congruence(basis.range.adjoint(), basis.matrices.middleCols(j * n, n))));
  return map;
}

} // namespace monoscat
