// Threaded products and factorisations on top of the kernels.
#pragma once

#include "linalg/kernels.hpp"

#include <monoscat/types.hpp>
#include <vector>

namespace monoscat {

using Single = Kernels::Single;
using SingleMatrix = DenseArray<Single, Eigen::Dynamic>;

using SingleMatrixIn = const Eigen::Ref<const SingleMatrix>&;
using MatrixIn = const Eigen::Ref<const Matrix>&;
using ComplexMatrixIn = const Eigen::Ref<const ComplexMatrix>&;

/// target += scale a b, in the given form.
void add_product(Eigen::Ref<Matrix> target, MatrixIn a, MatrixIn b, Form form = Form::plain,
                 double scale = 1);
void add_complex_product(Eigen::Ref<ComplexMatrix> target, ComplexMatrixIn a, ComplexMatrixIn b,
                         Form form = Form::plain, double scale = 1);
Matrix product(MatrixIn a, MatrixIn b, Form form = Form::plain);
ComplexMatrix complex_product(ComplexMatrixIn a, ComplexMatrixIn b, Form form = Form::plain);
SingleMatrix single_product(SingleMatrixIn a, SingleMatrixIn b, Form form = Form::plain);

/// basis^H matrix basis.
ComplexMatrix congruence(const ComplexMatrix& basis, const ComplexMatrix& matrix);

/// The lower triangle of target += scale a^T a (adjoint_left) or scale a a^T (transpose_right).
void add_gram(Eigen::Ref<Matrix> target, MatrixIn a, Form form, double scale = 1);
/// The same product, with both triangles filled.
Matrix gram(MatrixIn a, Form form);
/// a^H a, at the cost of one triangle.
ComplexMatrix complex_gram(const ComplexMatrix& a);

/// b = b lower^-T.
void divide_by_transpose(Eigen::Ref<Matrix> b, MatrixIn lower);

/// b = triangle^-1 b for the upper triangle, or for the lower one with a unit diagonal.
void solve_triangle(bool upper, ComplexMatrixIn triangle, Eigen::Ref<ComplexMatrix> b);

/// A complex matrix as a real one with twice the rows: real and imaginary parts alternate.
inline Eigen::Map<Matrix> interleaved(ComplexMatrix& matrix) {
  return {reinterpret_cast<double*>(matrix.data()), 2 * matrix.rows(), matrix.cols()};
}
inline Eigen::Map<const Matrix> interleaved(const ComplexMatrix& matrix) {
  return {reinterpret_cast<const double*>(matrix.data()), 2 * matrix.rows(), matrix.cols()};
}

class Cholesky {
public:
  Cholesky() = default;
  /// Reads the lower triangle. If rounding made the matrix indefinite, its diagonal is raised by
  /// the least relative amount that cures it; past 1e-6 this throws SolverError.
  explicit Cholesky(Matrix matrix);

  /// Zero above the diagonal.
  const Matrix& lower() const { return lower_; }
  Vector solve_lower(Vector b) const;
  Vector solve_upper(Vector b) const;
  Vector solve(const Vector& b) const { return solve_upper(solve_lower(b)); }

private:
  Matrix lower_;
};

/// L D L^H of a positive definite matrix, from its upper triangle. Throws SolverError if there is
/// none.
class ComplexCholesky {
public:
  explicit ComplexCholesky(ComplexMatrix matrix);
  ComplexVector solve(ComplexVector b) const;
  Vector inverse_diagonal() const;

private:
  ComplexMatrix factors_;
};

/// LU with partial pivoting. Eigen's own is threaded only through OpenMP, and cannot be cancelled.
class ComplexLu {
public:
  explicit ComplexLu(ComplexMatrix matrix);
  ComplexMatrix solve(ComplexMatrix b) const;

private:
  ComplexMatrix factors_;
  std::vector<Index> pivots_;
};

} // namespace monoscat
