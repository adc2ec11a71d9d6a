// G. Golub and C. Van Loan, Matrix Computations, sections 5.2 and 8.3. Every reflection I - v v^H
// is applied from the right, so that the kernels run down the columns and sum nothing across a
// register.
#include "linalg/reflections.hpp"

#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// Steps between two looks for a cancellation.
constexpr Index patience = 32;

double largest_part(const ComplexMatrix& matrix) {
  const double largest = matrix.size() > 0 ? interleaved(matrix).cwiseAbs().maxCoeff() : 0;
  return largest > std::numeric_limits<double>::min() ? largest : 1;
}

/// Turns x into the v that reflects it onto the first axis, and returns where it lands.
Complex make_reflector(Eigen::Ref<ComplexVector> x) {
  const double squares = x.squaredNorm();
  // Far below the rounding of a matrix whose largest entry is near 1.
  constexpr double negligible = 1e-200;
  if (squares < negligible) {
    x.setZero();
    return 0;
  }
  const double size = std::sqrt(squares), first = std::sqrt(std::norm(x(0)));
  const Complex landing = first < epsilon * size ? -size : -size / first * x(0);
  x(0) -= landing;
  x *= 1 / std::sqrt(squares + size * first);
  return landing;
}

View<Complex> corner(ComplexMatrix& matrix, Index row, Index column) {
  return {matrix.data() + column * matrix.rows() + row, matrix.rows() - row, matrix.cols() - column,
          matrix.rows()};
}

void multiply(View<Complex> a, const Complex* x, Complex* y) {
  kernels().multiply_vector({a.data, a.rows, a.cols, a.stride}, x, y);
}

void reflect(View<Complex> a, const Complex* v, ComplexVector& scratch) {
  multiply(a, v, scratch.data());
  kernels().subtract_outer(a, scratch.data(), v);
}

} // namespace

Tridiagonal::Tridiagonal(const ComplexMatrix& hermitian)
    : diagonal(hermitian.rows()), subdiagonal(std::max<Index>(hermitian.rows() - 1, 0)),
      reflectors_(hermitian.selfadjointView<Eigen::Lower>()),
      phases_(ComplexVector::Ones(hermitian.rows())) {
  const Index n = hermitian.rows();
  ComplexMatrix& a = reflectors_;
  a.diagonal().imag().setZero();
  scale = largest_part(a);
  interleaved(a) *= 1 / scale;
  ComplexVector scratch(n);
  for (Index k = 0; k + 1 < n; ++k) {
    if (k % patience == patience - 1) leave_if_abandoned();
    auto v = a.col(k).tail(n - k - 1);
    auto w = scratch.head(n - k - 1);
    const Complex landing = make_reflector(v);
    subdiagonal(k) = std::sqrt(std::norm(landing));
    if (subdiagonal(k) > 0) phases_(k + 1) = phases_(k) * landing / subdiagonal(k);
    const View<Complex> rest = corner(a, k + 1, k + 1);
    multiply(rest, v.data(), w.data());
    w -= v.dot(w).real() / 2 * v;
    kernels().subtract_outer(rest, v.data(), w.data());
    kernels().subtract_outer(rest, w.data(), v.data());
  }
  diagonal = a.diagonal().real();
}

ComplexMatrix Tridiagonal::transform(const Matrix& vectors) const {
  ComplexMatrix rows = vectors.transpose() * phases_.conjugate().asDiagonal();
  ComplexVector scratch(rows.rows());
  for (Index k = rows.cols() - 2; k >= 0; --k) {
    if (k % patience == patience - 1) leave_if_abandoned();
    reflect(corner(rows, 0, k + 1), &reflectors_(k + 1, k), scratch);
  }
  return rows.adjoint();
}

Orthogonalization orthogonalize(const ComplexMatrix& tall) {
  const Index m = tall.rows(), n = tall.cols();
  const double scale = largest_part(tall);
  ComplexMatrix wide = tall.adjoint() * (1 / scale), reflectors(m, n);
  ComplexVector scratch(n);
  for (Index k = 0; k < n; ++k) {
    if (k % patience == patience - 1) leave_if_abandoned();
    auto v = reflectors.col(k).tail(m - k);
    v = wide.row(k).tail(m - k).adjoint();
    wide(k, k) = std::conj(make_reflector(v));
    reflect(corner(wide, k + 1, k), v.data(), scratch);
  }
  ComplexMatrix inverse = ComplexMatrix::Identity(n, n) * (1 / scale);
  solve_triangle(true, wide.leftCols(n).adjoint(), inverse);
  wide.setIdentity();
  for (Index k = n - 1; k >= 0; --k) reflect(corner(wide, k, k), &reflectors(k, k), scratch);
  return {wide.adjoint(), inverse};
}

} // namespace monoscat
