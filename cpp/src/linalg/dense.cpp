#include "linalg/dense.hpp"

#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

#include <utility>

namespace monoscat {
namespace {

/// Columns of a triangle taken at once. Wider blocks run faster, and waste more on the zeros.
constexpr Index triangle_block = 96;
/// In operations. Less work is not worth a second thread, and a longer block delays a cancellation.
constexpr double least_shared_work = 1e6, most_block_work = 2e9;

template <class Block> View<const typename Block::Scalar> input(const Block& block) {
  return {block.data(), block.rows(), block.cols(), block.outerStride()};
}

template <class Block> auto output(Block&& block) {
  using Scalar = typename std::decay_t<Block>::Scalar;
  return View<Scalar>{block.data(), block.rows(), block.cols(), block.outerStride()};
}

/// The length of the blocks that share out `items`: none for little work, and a bounded amount of
/// work in each, so that a cancellation is seen soon.
Index block_length(Index items, double operations) {
  if (operations < least_shared_work) return std::max<Index>(items, 1);
  const Index blocks = 2 * ceil_index(std::max(operations / most_block_work, as_real(items) / 512));
  return std::max<Index>(8, (items + blocks - 1) / blocks);
}

template <class Target, class Factor, class Kernel>
void share_product(Target& target, const Factor& a, const Factor& b, Form form, double scale,
                   Kernel kernel) {
  const bool adjoint = form == Form::adjoint_left;
  const double width = std::is_same_v<typename Target::Scalar, double> ? 1 : 2;
  const double operations =
      2 * square(width) * as_real(target.size() * (adjoint ? a.rows() : a.cols()));
  if (operations == 0) return;
  if (target.rows() > target.cols()) {
    parallel_blocks(target.rows(), block_length(target.rows(), operations), [&](Index i, Index n) {
      kernel(form, scale, adjoint ? input(a.middleCols(i, n)) : input(a.middleRows(i, n)), input(b),
             output(target.middleRows(i, n)));
    });
  } else {
    parallel_blocks(target.cols(), block_length(target.cols(), operations), [&](Index j, Index n) {
      kernel(form, scale, input(a),
             form == Form::transpose_right ? input(b.middleRows(j, n)) : input(b.middleCols(j, n)),
             output(target.middleCols(j, n)));
    });
  }
}

template <class Result, class Factor>
Result zero_product(const Factor& a, const Factor& b, Form form) {
  return Result::Zero(form == Form::adjoint_left ? a.cols() : a.rows(),
                      form == Form::transpose_right ? b.rows() : b.cols());
}

void divide_rows(Eigen::Ref<Matrix> b, MatrixIn lower) {
  if (b.cols() <= 16) return kernels().divide_by_transpose(input(lower), output(b));
  const Index head = (b.cols() + 8) / 16 * 8, tail = b.cols() - head;
  divide_rows(b.leftCols(head), lower.topLeftCorner(head, head));
  add_product(b.rightCols(tail), b.leftCols(head), lower.bottomLeftCorner(tail, head),
              Form::transpose_right, -1);
  divide_rows(b.rightCols(tail), lower.bottomRightCorner(tail, tail));
}

bool factor_cholesky(Eigen::Ref<Matrix> a) {
  if (a.rows() <= 48) return kernels().cholesky(output(a));
  const Index head = a.rows() / 2, tail = a.rows() - head;
  if (!factor_cholesky(a.topLeftCorner(head, head))) return false;
  divide_by_transpose(a.bottomLeftCorner(tail, head), a.topLeftCorner(head, head));
  add_gram(a.bottomRightCorner(tail, tail), a.bottomLeftCorner(tail, head), Form::transpose_right,
           -1);
  return factor_cholesky(a.bottomRightCorner(tail, tail));
}

void swap_rows(Eigen::Ref<ComplexMatrix> a, const Index* pivots, Index count) {
  // Few rows move, as a rule. A few columns at a time stay in the cache where many do.
  for (Index first = 0; first < a.cols(); first += 16) {
    auto columns = a.middleCols(first, std::min<Index>(16, a.cols() - first));
    for (Index i = 0; i < count; ++i)
      if (pivots[i] != i) columns.row(i).swap(columns.row(pivots[i]));
  }
}

void factor_lu(Eigen::Ref<ComplexMatrix> a, Index* pivots) {
  if (a.cols() <= Kernels::widest_panel) return kernels().factor_panel(output(a), pivots);
  const Index head = (a.cols() + 4) / 8 * 4, tail = a.cols() - head;
  const Index below = a.rows() - head;
  factor_lu(a.leftCols(head), pivots);
  const double operations = 8 * as_real(a.rows() * head * tail);
  parallel_blocks(tail, block_length(tail, operations), [&](Index j, Index n) {
    auto columns = a.middleCols(head + j, n);
    swap_rows(columns, pivots, head);
    solve_triangle(false, a.topLeftCorner(head, head), columns.topRows(head));
    add_complex_product(columns.bottomRows(below), a.bottomLeftCorner(below, head),
                        columns.topRows(head), Form::plain, -1);
  });
  factor_lu(a.bottomRightCorner(below, tail), pivots + head);
  swap_rows(a.bottomLeftCorner(below, head), pivots + head, tail);
  for (Index j = head; j < a.cols(); ++j) pivots[j] += head;
}

/// Reads the upper triangle, and leaves D on the diagonal with L below it.
void factor_ldl(Eigen::Ref<ComplexMatrix> a) {
  if (a.rows() == 1) {
    if (!(a(0, 0).real() > 0)) throw SolverError("a normal matrix is not positive definite");
    return;
  }
  const Index head = a.rows() / 2, tail = a.rows() - head;
  factor_ldl(a.topLeftCorner(head, head));
  auto scaled = a.topRightCorner(head, tail);
  const Vector reciprocals = a.diagonal().head(head).real().cwiseInverse();
  parallel_blocks(tail, triangle_block, [&](Index j, Index n) {
    solve_triangle(false, a.topLeftCorner(head, head), scaled.middleCols(j, n));
    for (Index i = 0; i < head; ++i)
      a.col(i).segment(head + j, n) = reciprocals(i) * scaled.row(i).segment(j, n).adjoint();
  });
  parallel_blocks(tail, triangle_block, [&](Index j, Index n) {
    add_complex_product(a.block(head, head + j, j + n, n), a.block(head, 0, j + n, head),
                        scaled.middleCols(j, n), Form::plain, -1);
  });
  factor_ldl(a.bottomRightCorner(tail, tail));
}

} // namespace

void solve_triangle(bool upper, ComplexMatrixIn triangle, Eigen::Ref<ComplexMatrix> b) {
  const Index n = triangle.rows();
  if (n <= Kernels::largest_triangle)
    return kernels().solve_triangle(upper, input(triangle), output(b));
  const Index done = (n + 4) / 8 * 4, rest = n - done;
  const Index first = upper ? rest : 0, second = upper ? 0 : done;
  solve_triangle(upper, triangle.block(first, first, done, done), b.middleRows(first, done));
  add_complex_product(b.middleRows(second, rest), triangle.block(second, first, rest, done),
                      b.middleRows(first, done), Form::plain, -1);
  solve_triangle(upper, triangle.block(second, second, rest, rest), b.middleRows(second, rest));
}

void add_product(Eigen::Ref<Matrix> target, MatrixIn a, MatrixIn b, Form form, double scale) {
  share_product(target, a, b, form, scale, kernels().real_product);
}

void add_complex_product(Eigen::Ref<ComplexMatrix> target, ComplexMatrixIn a, ComplexMatrixIn b,
                         Form form, double scale) {
  share_product(target, a, b, form, scale, kernels().complex_product);
}

Matrix product(MatrixIn a, MatrixIn b, Form form) {
  auto result = zero_product<Matrix>(a, b, form);
  add_product(result, a, b, form);
  return result;
}

ComplexMatrix complex_product(ComplexMatrixIn a, ComplexMatrixIn b, Form form) {
  auto result = zero_product<ComplexMatrix>(a, b, form);
  add_complex_product(result, a, b, form);
  return result;
}

SingleMatrix single_product(SingleMatrixIn a, SingleMatrixIn b, Form form) {
  auto result = zero_product<SingleMatrix>(a, b, form);
  share_product(result, a, b, form, 1, kernels().single_product);
  return result;
}

ComplexMatrix congruence(const ComplexMatrix& basis, const ComplexMatrix& matrix) {
  return complex_product(basis, complex_product(matrix, basis), Form::adjoint_left);
}

void add_gram(Eigen::Ref<Matrix> target, MatrixIn a, Form form, double scale) {
  if (a.size() == 0) return;
  const Index n = target.rows();
  const Index tiles =
      as_real(n * a.size()) < least_shared_work ? 1 : std::max<Index>(2, (n + 255) / 256);
  const auto start = [&](Index tile) { return n * tile / tiles; };
  const auto size = [&](Index tile) { return start(tile + 1) - start(tile); };
  const auto slice = [&](Index tile) {
    return form == Form::adjoint_left ? input(a.middleCols(start(tile), size(tile)))
                                      : input(a.middleRows(start(tile), size(tile)));
  };
  // The cheap diagonal tiles go last, to even out the threads.
  std::vector<std::pair<Index, Index>> work;
  for (Index offset = tiles - 1; offset >= 0; --offset)
    for (Index j = 0; j + offset < tiles; ++j) work.emplace_back(j + offset, j);
  parallel_for(length(work), [&](Index task) {
    const auto [i, j] = work[task];
    const auto tile = output(target.block(start(i), start(j), size(i), size(j)));
    if (i == j) {
      kernels().gram(form, scale, slice(i), tile);
    } else {
      kernels().real_product(form, scale, slice(i), slice(j), tile);
    }
  });
}

Matrix gram(MatrixIn a, Form form) {
  auto result = zero_product<Matrix>(a, a, form);
  add_gram(result, a, form);
  for (Index j = 1; j < result.cols(); ++j) result.col(j).head(j) = result.row(j).head(j);
  return result;
}

ComplexMatrix complex_gram(const ComplexMatrix& a) {
  ComplexMatrix lower = ComplexMatrix::Zero(a.cols(), a.cols());
  parallel_blocks(a.cols(), 32, [&](Index first, Index count) {
    add_complex_product(lower.block(first, first, a.cols() - first, count),
                        a.rightCols(a.cols() - first), a.middleCols(first, count),
                        Form::adjoint_left);
  });
  return lower.selfadjointView<Eigen::Lower>();
}

void divide_by_transpose(Eigen::Ref<Matrix> b, MatrixIn lower) {
  if (b.size() == 0) return;
  parallel_blocks(b.rows(), block_length(b.rows(), as_real(b.size() * b.cols())),
                  [&](Index i, Index n) { divide_rows(b.middleRows(i, n), lower); });
}

Cholesky::Cholesky(Matrix matrix) : lower_(std::move(matrix)) {
  // The unused triangle keeps a copy for another try.
  const Vector diagonal = lower_.diagonal();
  for (Index j = 1; j < lower_.cols(); ++j) lower_.col(j).head(j) = lower_.row(j).head(j);
  for (double shift = 1e-15; !factor_cholesky(lower_) || !lower_.diagonal().allFinite();
       shift *= 10) {
    if (shift > 1e-6) throw SolverError("a Newton matrix is not positive definite");
    for (Index j = 1; j < lower_.cols(); ++j) lower_.row(j).head(j) = lower_.col(j).head(j);
    lower_.diagonal() = diagonal * (1 + shift);
  }
  for (Index j = 1; j < lower_.cols(); ++j) lower_.col(j).head(j).setZero();
}

Vector Cholesky::solve_lower(Vector b) const {
  if (b.size() > 0) lower_.triangularView<Eigen::Lower>().solveInPlace(b);
  return b;
}

Vector Cholesky::solve_upper(Vector b) const {
  if (b.size() > 0) lower_.transpose().triangularView<Eigen::Upper>().solveInPlace(b);
  return b;
}

ComplexCholesky::ComplexCholesky(ComplexMatrix matrix) : factors_(std::move(matrix)) {
  if (factors_.size() > 0) factor_ldl(factors_);
}

ComplexVector ComplexCholesky::solve(ComplexVector b) const {
  const Index n = b.size();
  for (Index j = 0; j < n; ++j)
    b.tail(n - j - 1) -= Complex(b(j)) * factors_.col(j).tail(n - j - 1);
  for (Index j = n - 1; j >= 0; --j)
    b(j) = b(j) / factors_(j, j).real() - factors_.col(j).tail(n - j - 1).dot(b.tail(n - j - 1));
  return b;
}

Vector ComplexCholesky::inverse_diagonal() const {
  Vector diagonal(factors_.rows());
  const Vector reciprocals = factors_.diagonal().real().cwiseInverse();
  parallel_blocks(diagonal.size(), triangle_block, [&](Index first, Index count) {
    const Index rest = diagonal.size() - first;
    ComplexMatrix columns = ComplexMatrix::Identity(rest, count);
    solve_triangle(false, factors_.bottomRightCorner(rest, rest), columns);
    for (Index j = 0; j < count; ++j)
      diagonal(first + j) = columns.col(j).cwiseAbs2().dot(reciprocals.tail(rest));
  });
  return diagonal;
}

ComplexLu::ComplexLu(ComplexMatrix matrix) : factors_(std::move(matrix)), pivots_(factors_.rows()) {
  if (!pivots_.empty()) factor_lu(factors_, pivots_.data());
}

ComplexMatrix ComplexLu::solve(ComplexMatrix b) const {
  if (b.size() == 0) return b;
  const double operations = 8 * as_real(b.size() * b.rows());
  parallel_blocks(b.cols(), block_length(b.cols(), operations), [&](Index j, Index n) {
    swap_rows(b.middleCols(j, n), pivots_.data(), b.rows());
    solve_triangle(false, factors_, b.middleCols(j, n));
    solve_triangle(true, factors_, b.middleCols(j, n));
  });
  if (!b.allFinite()) throw SolverError("a linear system is singular");
  return b;
}

} // namespace monoscat
