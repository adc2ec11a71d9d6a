#include "linalg/hermitian.hpp"

#include "linalg/dense.hpp"
#include "runtime/parallel.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace monoscat {
namespace {

template <class Solver> void require_success(const Solver& solver) {
  if (solver.info() != Eigen::Success) throw SolverError("a Hermitian decomposition failed");
  leave_if_abandoned();
}

} // namespace

ComplexMatrix Spectrum::with_values(const Vector& replacement) const {
  return complex_product(vectors * replacement.asDiagonal(), vectors.adjoint());
}

Spectrum spectrum(const ComplexMatrix& hermitian) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(hermitian);
  require_success(solver);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Vector eigenvalues(const ComplexMatrix& hermitian) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(hermitian, Eigen::EigenvaluesOnly);
  require_success(solver);
  return solver.eigenvalues();
}

Vector pencil_eigenvalues(const ComplexMatrix& matrix, const Vector& diagonal) {
  const ComplexMatrix second = diagonal.cast<Complex>().asDiagonal();
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXcd> solver(
      matrix, second, Eigen::EigenvaluesOnly | Eigen::Ax_lBx);
  require_success(solver);
  return solver.eigenvalues();
}

SmallSpectrum small_pencil_spectrum(const Eigen::Matrix4d& matrix,
                                    const Eigen::Vector4d& diagonal) {
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::Matrix4d> solver(matrix,
                                                                         diagonal.asDiagonal());
  require_success(solver);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

ComplexMatrix column_space(const ComplexMatrix& matrix, double tolerance) {
  Eigen::ColPivHouseholderQR<Eigen::MatrixXcd> qr(matrix);
  qr.setThreshold(tolerance);
  return qr.householderQ() * Eigen::MatrixXcd::Identity(matrix.rows(), qr.rank());
}

ComplexMatrix hermitian_root(const ComplexMatrix& hermitian) {
  const Eigen::LLT<Eigen::MatrixXcd> factor(hermitian);
  require_success(factor);
  return factor.matrixL();
}

Orthogonalization orthogonalize(const ComplexMatrix& tall) {
  const Index n = tall.cols();
  const Eigen::HouseholderQR<Eigen::MatrixXcd> qr(tall);
  Orthogonalization result{qr.householderQ() * Eigen::MatrixXcd::Identity(tall.rows(), n),
                           ComplexMatrix::Identity(n, n)};
  kernels().solve_triangle(true, {qr.matrixQR().data(), n, n, tall.rows()},
                           {result.inverse_triangle.data(), n, n, n});
  return result;
}

} // namespace monoscat
