// Compresses a pixel map by a pivoted Cholesky factorisation of its Gram matrix <S_m, S_n> = C C^T
// (H. Harbrecht, M. Peters and R. Schneider, Appl. Numer. Math. 62 (2012) 428). The rows of C are
// the coordinates, and the pivots' matrices, made orthonormal, are the basis.
#include "linear/map/pixel_map.hpp"

#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/options.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/random_errors.hpp"

namespace monoscat {
namespace {

/// On squared norms, so a little above rounding.
constexpr double cut = 1e-13;
/// The same on the norms themselves, for the complete basis.
constexpr double complete_cut = 4e-15;
/// A Newton step costs the cube of the rank.
constexpr double max_rank = 4000;
/// Directions below this share of the largest column carry less of any S_m than the cut leaves out.
constexpr double range_tolerance = 1e-9;

/// The bytes of a basis, with those of the solver that works in it.
double basis_bytes(double rank, Index pixels, Index order) {
  return 8 * (rank + 40) * (as_real(pixels) + 3 * square(as_real(order)) + 6 * rank);
}

/// Fills in the coordinates and errors, and returns the pixels whose matrices span the map.
std::vector<Index> choose_pixels(const PixelMap& map, PixelBasis& basis) {
  const PixelMap::Gram gram = map.gram();
  const Index pixels = map.pixels();
  const Index most = std::min(pixels, map.order() * map.order());
  Vector left = gram.diagonal;
  const double whole = left.maxCoeff();
  Matrix& factor = basis.coordinates;
  factor.resize(pixels, ceil_index(map.estimated_rank()));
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
void find_range(const PixelMap& map, const std::vector<Index>& chosen, PixelBasis& basis) {
  const Index n = map.order();
  ComplexMatrix columns(n, length(chosen) *
                               std::min(n, ceil_index(4 * as_real(n) / as_real(length(chosen)))));
  parallel_for(length(chosen), [&](Index i) {
    const ComplexMatrix matrix = map.pixel_matrix(chosen[i]);
    for (Index j = i; j < columns.cols(); j += length(chosen))
      columns.col(j) = matrix.col((i + j / length(chosen)) % n);
  });
  const ComplexMatrix range = column_space(columns, range_tolerance);
  Vector spanning = Vector::Zero(map.pixels());
  spanning(chosen).setOnes();
  const Spectrum eigen = spectrum(congruence(range, map.apply(spanning)));
  basis.range = complex_product(range, eigen.vectors.rowwise().reverse());
  basis.range_shares = eigen.values.reverse().cwiseMax(0) / eigen.values.maxCoeff();
}

/// From one packed matrix a column.
void set_matrices(PixelBasis& basis, const Matrix& packed) {
  const Index rank = packed.cols(), n = basis.range.cols();
  basis.overlaps = gram(packed, Form::adjoint_left);
  basis.matrices.resize(n, n * rank);
  parallel_blocks(rank, 16, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j)
      basis.matrices.middleCols(j * n, n) = unpack(Eigen::Map<const Matrix>(&packed(0, j), n, n));
  });
}

PixelBasis build_pixel_basis(const PixelMap& map) {
  require_basis_fits(map);
  PixelBasis basis;
  const std::vector<Index> chosen = choose_pixels(map, basis);
  find_range(map, chosen, basis);
  const Index rank = basis.rank(), n = basis.range.cols();

  Matrix packed(n * n, rank);
  parallel_blocks(rank, 16, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      const ComplexMatrix matrix = map.pixel_matrix(chosen[j]);
      Eigen::Map<Matrix>(&packed(0, j), n, n) = pack(congruence(basis.range, matrix));
    }
  });
  divide_by_transpose(packed, basis.coordinates(chosen, all));
  set_matrices(basis, packed);
  return basis;
}

/// The Gram matrix squares the map, and so loses all below the root of the rounding error. This
/// makes the matrices of random images orthonormal instead (N. Halko, P.-G. Martinsson and
/// J. Tropp, SIAM Rev. 53 (2011) 217).
PixelBasis build_complete_basis(const PixelMap& map) {
  const Index n = map.order(), pixels = map.pixels(), most = std::min(pixels, n * n);
  UniformNumbers uniform(0);
  Matrix packed(n * n, 0);
  std::vector<double> left;
  for (Index j = 0; j < most; ++j) {
    if (j == packed.cols()) {
      const Index room = std::min(most, std::max(map.basis().rank(), j + j / 4 + 1));
      if (j > 0 &&
          (as_real(room) > max_rank || basis_bytes(as_real(room), pixels, n) > allowed_bytes()))
        break;
      report_progress("compressing the pixel map", as_real(j) / as_real(most));
      packed.conservativeResize(n * n, room);
    }
    Vector column = pack(map.apply(Vector::NullaryExpr(pixels, std::ref(uniform)))).reshaped();
    for (int pass = 0; pass < 2; ++pass)
      column -= packed.leftCols(j) * (packed.leftCols(j).transpose() * column);
    if (j > 0 && column.norm() < complete_cut * left.front()) break;
    left.push_back(column.norm());
    packed.col(j) = column / left.back();
  }
  const Index rank = length(left);
  PixelBasis basis;
  basis.errors = (Eigen::Map<const Vector>(left.data(), rank) / left.front()).cwiseAbs2();
  basis.range = ComplexMatrix::Identity(n, n);
  basis.range_shares = Vector::Ones(n);
  set_matrices(basis, packed.leftCols(rank));
  basis.coordinates.resize(pixels, rank);
  parallel_for(rank, [&](Index j) {
    basis.coordinates.col(j) = map.adjoint(basis.matrices.middleCols(j * n, n));
  });
  return basis;
}

} // namespace

void require_basis_fits(const PixelMap& map) {
  require_basis_fits(map.estimated_rank(), map.pixels(), map.order());
}

void require_basis_fits(double rank, Index pixels, Index order) {
  const std::string cure =
      message("use a smaller region or fewer pixels, or fewer directions with ", options::modes);
  require(rank <= max_rank, "the pixel map would have a rank near ", ceil_index(rank),
          ", past the limit of ", max_rank, ": ", cure);
  require_memory(basis_bytes(rank, pixels, order), "the compressed pixel map", cure);
}

double PixelMap::estimated_rank() const {
  return std::min(as_real(pixels()), square(as_real(order())));
}

PixelMap::Gram PixelMap::gram() const {
  Vector diagonal(pixels());
  parallel_for(pixels(), [&](Index m) { diagonal(m) = pixel_matrix(m).squaredNorm(); });
  return {diagonal, [this](Index pixel) { return adjoint(pixel_matrix(pixel)); }};
}

const PixelBasis& PixelMap::basis() const { return kept(basis_, build_pixel_basis); }

const PixelBasis& PixelMap::complete_basis() const {
  return kept(complete_basis_, build_complete_basis);
}

const PixelBasis& PixelMap::kept(KeptBasis& basis, PixelBasis (*build)(const PixelMap&)) const {
  {
    const std::scoped_lock lock(basis_mutex_);
    if (basis) return *basis;
  }
  // Built outside the lock: it calls back, and a waiting thread could not be cancelled.
  auto built = std::make_shared<const PixelBasis>(build(*this));
  const std::scoped_lock lock(basis_mutex_);
  if (!basis) basis = std::move(built);
  return *basis;
}

} // namespace monoscat
