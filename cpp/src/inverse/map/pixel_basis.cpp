// Compresses the pixel map by a pivoted Cholesky factorisation of its Gram matrix <S_m, S_n>,
// which depends only on the offset between the two pixels.
#include "inverse/map/plan_tables.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// On squared norms, so a little above rounding.
constexpr double cut = 1e-13;
constexpr double max_rank = 4000;

/// The region's size times that of the ball of radius 2 k, with a margin for the cut.
double estimated_rank(const PlanTables& tables) {
  const bool plane = tables.grid.dimension() == 2;
  double rank = plane ? 1 / pi : 4 / (3 * pi * pi);
  for (int axis = 0; axis < tables.grid.dimension(); ++axis)
    rank *= tables.k * tables.grid.extent(axis) + (plane ? 17 : 12);
  return std::min({rank, as_real(tables.grid.size()), square(as_real(tables.directions.size()))});
}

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

/// Fills in the coordinates and errors, and returns the pixels whose matrices span the map.
std::vector<Index> choose_pixels(const PlanTables& tables, PixelBasis& basis) {
  const PixelGram gram(tables);
  const Index pixels = tables.grid.size();
  const Index most = std::min(pixels, tables.directions.size() * tables.directions.size());
  const double whole = tables.centered_pixel.squaredNorm();
  Vector left = Vector::Constant(pixels, whole);
  Matrix& factor = basis.coordinates;
  factor.resize(pixels, ceil_index(estimated_rank(tables)));
  std::vector<Index> chosen;
  std::vector<double> errors;
  for (Index j = 0, pivot = 0; j < most && left.maxCoeff(&pivot) > cut * whole; ++j) {
    if (j % 32 == 0)
      report_progress("compressing the pixel map", as_real(j) / as_real(factor.cols()));
    if (j == factor.cols()) factor.conservativeResize(pixels, j + j / 4 + 1);
    errors.push_back(left(pivot) / whole);
    chosen.push_back(pivot);
    const double scale = 1 / std::sqrt(left(pivot));
    const Vector known = factor.row(pivot).head(j);
    Vector column = gram.column(pivot);
    parallel_blocks(
        pixels, j < 32 ? pixels : std::max<Index>(512, pixels / 16), [&](Index first, Index count) {
          column.segment(first, count).noalias() -= factor.block(first, 0, count, j) * known;
        });
    factor.col(j) = scale * column;
    left -= factor.col(j).cwiseAbs2();
    left(pivot) = 0;
  }
  factor.conservativeResize(pixels, length(chosen));
  basis.errors = Eigen::Map<const Vector>(errors.data(), length(errors));
  return chosen;
}

/// A few columns of each of the spanning matrices have the range of them all.
ComplexMatrix common_range(const PlanTables& tables, const std::vector<Index>& chosen) {
  const Index n = tables.directions.size();
  ComplexMatrix columns(n, length(chosen) *
                               std::min(n, ceil_index(4 * as_real(n) / as_real(length(chosen)))));
  for (Index j = 0; j < columns.cols(); ++j)
    columns.col(j) =
        tables.phases(chosen[j % length(chosen)])
            .cwiseProduct(tables.centered_pixel.col((j % length(chosen) + j / length(chosen)) % n));
  return column_space(columns, 1e-9);
}

} // namespace

void require_basis_fits(const PlanTables& tables) {
  const double rank = estimated_rank(tables);
  const char* cure = "use a smaller region, or fewer pixels or directions";
  require(rank <= max_rank, "the pixel map would have a rank near ", ceil_index(rank),
          ", past the limit of ", max_rank, ": ", cure);
  require_memory(
      8 * (rank + 40) *
          (as_real(tables.grid.size()) + 3 * square(as_real(tables.directions.size())) + 6 * rank),
      "the compressed pixel map", cure);
}

PixelBasis build_pixel_basis(const PlanTables& tables) {
  require_basis_fits(tables);
  PixelBasis basis;
  const std::vector<Index> chosen = choose_pixels(tables, basis);
  const Index rank = basis.rank(), directions = tables.directions.size();
  basis.range = common_range(tables, chosen);
  const bool reduced = basis.range.cols() < directions;
  if (!reduced) basis.range.setIdentity(directions, directions);
  const Index n = basis.range.cols();

  Matrix packed(n * n, rank);
  parallel_blocks(rank, 16, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      const ComplexMatrix matrix = tables.pixel_matrix(chosen[j]);
      Eigen::Map<Matrix>(&packed(0, j), n, n) =
          pack(reduced ? congruence(basis.range, matrix) : matrix);
    }
  });
  divide_by_transpose(packed, basis.coordinates(chosen, all));
  basis.overlaps = gram(packed, Form::adjoint_left);
  basis.matrices.resize(n, n * rank);
  parallel_blocks(rank, 16, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j)
      basis.matrices.middleCols(j * n, n) = unpack(Eigen::Map<const Matrix>(&packed(0, j), n, n));
  });
  return basis;
}

} // namespace monoscat
