// Y. Saad and M. Schultz, SIAM J. Sci. Stat. Comput. 7 (1986) 856. Arnoldi's process gives
// A Q_n = Q_(n+1) H. Givens rotations make H triangular, and the last entry of the rotated right
// side is the least |b - A x| over the span of Q_n.
#include "linalg/gmres.hpp"

#include "linalg/kernels.hpp"
#include "runtime/require.hpp"

#include <Eigen/Jacobi>
#include <vector>

namespace monoscat {
namespace {

constexpr Index max_iterations = 3000;
/// A longer cycle converges in fewer products, but keeps a vector for each: 480 MB at most.
constexpr Index max_basis_entries = 30'000'000, shortest_cycle = 20, longest_cycle = 300;

} // namespace

ComplexVector gmres(const LinearOperator& apply, const ComplexVector& b, double tolerance) {
  const Index restart = std::clamp(max_basis_entries / b.size(), shortest_cycle, longest_cycle);
  const double target = tolerance * b.norm();
  ComplexVector x = ComplexVector::Zero(b.size()), residual = b;
  for (Index iterations = 0; !(residual.norm() <= target); residual = b - apply(x)) {
    if (iterations >= max_iterations)
      throw SolverError(message("the volume solver did not converge in ", iterations,
                                " iterations: its residual is ", residual.norm() / b.norm(),
                                ". The medium is too strong or too many wavelengths wide"));
    std::vector<ComplexVector> basis{residual.normalized()};
    std::vector<Eigen::JacobiRotation<Complex>> rotations;
    ComplexMatrix triangle = ComplexMatrix::Zero(restart + 1, restart);
    ComplexVector projected = ComplexVector::Zero(restart + 1);
    projected(0) = residual.norm();
    Index n = 0;
    for (; n < restart && std::abs(projected(n)) > 0.9 * target; ++n, ++iterations) {
      ComplexVector next = apply(basis.back());
      auto column = triangle.col(n);
      for (Index i = 0; i <= n; ++i) {
        column(i) = basis[i].dot(next);
        next -= column(i) * basis[i];
      }
      column(n + 1) = next.norm();
      basis.emplace_back(next.normalized());
      for (Index i = 0; i < n; ++i) column.applyOnTheLeft(i, i + 1, rotations[i].adjoint());
      rotations.emplace_back().makeGivens(column(n), column(n + 1));
      column.applyOnTheLeft(n, n + 1, rotations[n].adjoint());
      projected.applyOnTheLeft(n, n + 1, rotations[n].adjoint());
    }
    kernels().solve_triangle(true, {triangle.data(), n, n, restart + 1},
                             {projected.data(), n, 1, n});
    for (Index i = 0; i < n; ++i) x += projected(i) * basis[i];
    iterations += n == 0 ? max_iterations : 0;
  }
  return x;
}

} // namespace monoscat
