#include "linalg/hermitian.hpp"

#include "linalg/dense.hpp"
#include "linalg/reflections.hpp"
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

Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solved(const Tridiagonal& matrix, int options) {
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(matrix.diagonal, matrix.subdiagonal, options);
  require_success(solver);
  return solver;
}

} // namespace

ComplexMatrix Spectrum::with_values(const Vector& replacement) const {
  return complex_product(vectors * replacement.asDiagonal(), vectors.adjoint());
}

Spectrum spectrum(const ComplexMatrix& hermitian) {
  const Tridiagonal reduced(hermitian);
  const auto solver = solved(reduced, Eigen::ComputeEigenvectors);
  return {reduced.scale * solver.eigenvalues(), reduced.transform(solver.eigenvectors())};
}

Vector eigenvalues(const ComplexMatrix& hermitian) {
  const Tridiagonal reduced(hermitian);
  return reduced.scale * solved(reduced, Eigen::EigenvaluesOnly).eigenvalues();
}

// By bisection: a shift lies below all eigenvalues if every pivot of the shifted matrix is
// positive.
std::pair<double, double> eigenvalue_range(const ComplexMatrix& hermitian) {
  const Tridiagonal reduced(hermitian);
  const Vector couplings = reduced.subdiagonal.cwiseAbs2();
  const double norm = std::sqrt(reduced.diagonal.squaredNorm() + 2 * couplings.sum());
  if (!std::isfinite(norm)) throw SolverError("a Hermitian decomposition failed");
  // For the matrix, and for its negative.
  const Eigen::Array2d signs(1, -1);
  Eigen::Array2d below = Eigen::Array2d::Constant(-norm);
  for (int halvings = 0; halvings < 32; ++halvings) {
    const Eigen::Array2d shift = below + std::ldexp(norm, -halvings);
    Eigen::Array2d pivot = reduced.diagonal(0) * signs - shift, least = pivot;
    for (Index i = 0; i < couplings.size(); ++i) {
      pivot = reduced.diagonal(i + 1) * signs - shift - couplings(i) / pivot.max(1e-200);
      least = least.min(pivot);
    }
    below = (least > 0).select(shift, below);
  }
  return {reduced.scale * below(0), -reduced.scale * below(1)};
}

Vector pencil_eigenvalues(const ComplexMatrix& matrix, const Vector& diagonal) {
  const ComplexMatrix second = diagonal.cast<Complex>().asDiagonal();
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXcd> solver(
      matrix, second, Eigen::EigenvaluesOnly | Eigen::Ax_lBx);
  require_success(solver);
  return solver.eigenvalues();
}

Eigen::Vector3d small_pencil_eigenvalues(const Eigen::Matrix3d& matrix,
                                         const Eigen::Vector3d& diagonal) {
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::Matrix3d> solver(
      matrix, diagonal.asDiagonal(), Eigen::EigenvaluesOnly | Eigen::Ax_lBx);
  if (solver.info() != Eigen::Success) throw SolverError("a Hermitian decomposition failed");
  return solver.eigenvalues();
}

bool is_positive_definite(const ComplexMatrix& hermitian) {
  return Eigen::LLT<Eigen::MatrixXcd>(hermitian).info() == Eigen::Success;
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

} // namespace monoscat
