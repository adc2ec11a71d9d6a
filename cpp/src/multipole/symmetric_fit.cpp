// With A X = measured o (R X S^T), the normal equations are (A* A + ridge) X = A* samples, where
// A* Y is the symmetric part of R^H Y conj(S). The fit uses trace A (A* A + ridge)^-1 A* degrees of
// freedom, and the others measure the noise.
#include "multipole/symmetric_fit.hpp"

#include "linalg/conjugate_gradients.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "samples/random_errors.hpp"

#include <array>
#include <random>

namespace monoscat {
namespace {

/// Ridges are shares of the normal matrix's largest entry. first_ridge suits noise of a percent.
/// Below least_ridge, the factorisation would fail on rounding errors.
constexpr double first_ridge = 1e-4, least_ridge = 1e-12, largest_ridge = 1e3;
/// The fit hardly changes while the ridge is within this factor of the best, and each try is a
/// solve.
constexpr double ridge_slack = 3;
constexpr int max_ridges = 8;
/// Conjugate gradients stop at a step that gains less than this share, which is well within the
/// statistical error of the noise; or after so many for one ridge.
constexpr double least_gain = 1e-5;
constexpr int max_steps = 150;
/// A fit is saturated if it takes this share of the samples' degrees of freedom.
constexpr double saturating_share = 0.9;

ComplexMatrix predict(const SymmetricProblem& problem, const ComplexMatrix& coefficients) {
  return complex_product(complex_product(problem.receivers, coefficients),
                         problem.sources.transpose())
      .cwiseProduct(problem.measured);
}

ComplexMatrix adjoint(const SymmetricProblem& problem, const ComplexMatrix& samples) {
  const ComplexMatrix whole = complex_product(
      complex_product(problem.receivers, samples, Form::adjoint_left), problem.sources.conjugate());
  return (whole + whole.transpose()) / 2;
}

ComplexMatrix rest_of(const SymmetricProblem& problem, ComplexMatrix residual) {
  return problem.rest_of ? problem.rest_of(residual) : std::move(residual);
}

/// `solve(ridge)` gives the coefficients and the degrees of freedom that they use.
SymmetricFit choose_ridge(const SymmetricProblem& problem, double scale, const char* stage,
                          const std::function<SymmetricFit(double)>& solve) {
  double ridge = first_ridge * scale;
  for (int step = 1;; ++step) {
    report_progress(stage, as_real(step - 1) / max_ridges);
    SymmetricFit fit = solve(ridge);
    fit.residual = rest_of(problem, predict(problem, fit.coefficients) - problem.samples);
    const double residual = fit.residual.norm();
    fit.misfit = residual / problem.samples.norm();
    fit.noise = residual / std::sqrt(std::max(problem.measured.sum() - fit.used - fit.lent, 1.0));
    fit.saturated = fit.used + fit.lent > saturating_share * problem.measured.sum();
    const double energy =
        std::max(fit.coefficients.squaredNorm(), std::numeric_limits<double>::min());
    const double wanted = std::clamp(square(fit.noise) * fit.used / energy, least_ridge * scale,
                                     largest_ridge * scale);
    if (step == max_ridges || (wanted > ridge / ridge_slack && wanted < ridge * ridge_slack))
      return fit;
    ridge = wanted;
  }
}

/// One of the orthonormal symmetric matrices: share (E_ab + E_ba).
struct Unknown {
  Index a, b;
  double share;
};

std::vector<Unknown> unknowns_of(Index size) {
  std::vector<Unknown> unknowns;
  for (Index a = 0; a < size; ++a)
    for (Index b = a; b < size; ++b) unknowns.push_back({a, b, a == b ? 0.5 : std::sqrt(0.5)});
  return unknowns;
}

ComplexVector coordinates_of(const ComplexMatrix& matrix, const std::vector<Unknown>& unknowns) {
  ComplexVector coordinates(length(unknowns));
  for (Index i = 0; i < coordinates.size(); ++i) {
    const auto [a, b, share] = unknowns[i];
    coordinates(i) = share * (matrix(a, b) + matrix(b, a));
  }
  return coordinates;
}

ComplexMatrix normal_matrix(const SymmetricProblem& problem, const std::vector<Unknown>& unknowns) {
  const ComplexMatrix &receivers = problem.receivers, &sources = problem.sources;
  // seen[a](c, s) is entry (c, a) of R^H R, over the receivers that measured source s.
  std::vector<ComplexMatrix> seen(receivers.cols());
  parallel_for(length(seen), [&](Index a) {
    seen[a] =
        complex_product(receivers, receivers.col(a).asDiagonal() * problem.measured.cast<Complex>(),
                        Form::adjoint_left);
  });
  const ComplexMatrix conjugates = sources.conjugate();
  ComplexMatrix normal(length(unknowns), length(unknowns));
  parallel_for(length(unknowns), [&](Index j) {
    const auto [a, b, share] = unknowns[j];
    const ComplexMatrix half =
        seen[a] * sources.col(b).asDiagonal() + seen[b] * sources.col(a).asDiagonal();
    normal.col(j) = share * coordinates_of(complex_product(half, conjugates), unknowns);
  });
  return normal;
}

/// Improves `x` by conjugate gradients, with the diagonal of the equations as preconditioner.
void descend(const SymmetricProblem& problem, const ComplexMatrix& samples, const Matrix& diagonal,
             double ridge, ComplexMatrix& x) {
  const Matrix flexibility = (diagonal.array() + ridge).inverse();
  const ComplexMatrix whole = samples - predict(problem, x), missed = rest_of(problem, whole);
  double objective = inner(missed, whole) + ridge * x.squaredNorm();
  conjugate_gradients<ComplexMatrix>(
      adjoint(problem, missed) - ridge * x, max_steps,
      [&](const ComplexMatrix& direction) -> ComplexMatrix {
        return adjoint(problem, rest_of(problem, predict(problem, direction))) + ridge * direction;
      },
      [&](const ComplexMatrix& residual) -> ComplexMatrix {
        return residual.cwiseProduct(flexibility);
      },
      [&](double stride, const ComplexMatrix& direction, double gain, const ComplexMatrix&) {
        x += stride * direction;
        objective -= gain;
        return gain < least_gain * objective ? infinity : 0;
      });
}

} // namespace

SymmetricFit fit_directly(const SymmetricProblem& problem) {
  const Index size = problem.receivers.cols();
  const std::vector<Unknown> unknowns = unknowns_of(size);
  const char* stage = "fitting outgoing waves";
  report_progress(stage, 0);
  const ComplexMatrix normal = normal_matrix(problem, unknowns);
  const ComplexVector load = coordinates_of(adjoint(problem, problem.samples), unknowns);
  SymmetricFit best =
      choose_ridge(problem, normal.diagonal().real().maxCoeff(), stage, [&](double ridge) {
        ComplexMatrix shifted = normal;
        shifted.diagonal().array() += ridge;
        const ComplexCholesky factor(std::move(shifted));
        const ComplexVector solution = factor.solve(load);
        const Vector spread = factor.inverse_diagonal();
        SymmetricFit fit{ComplexMatrix(size, size), 0, 0,
                         as_real(spread.size()) - ridge * spread.sum(), Matrix(size, size)};
        for (Index i = 0; i < length(unknowns); ++i) {
          const auto [a, b, share] = unknowns[i];
          const double entry = a == b ? 1 : share;
          fit.coefficients(a, b) = fit.coefficients(b, a) = entry * solution(i);
          fit.variances(a, b) = fit.variances(b, a) = square(entry) * spread(i);
        }
        return fit;
      });
  best.variances *= square(best.noise);
  return best;
}

// The trace is the share of random phases that the fit explains: M. Hutchinson, Commun. Stat.
// Simul. Comput. 19 (1990) 433.
SymmetricFit fit_iteratively(const SymmetricProblem& problem, bool with_variances) {
  const Matrix seen =
      product(product(problem.receivers.cwiseAbs2(), problem.measured, Form::adjoint_left),
              problem.sources.cwiseAbs2());
  const Matrix diagonal = (seen + seen.transpose()) / 2;
  std::mt19937_64 engine; // NOLINT(bugprone-random-generator-seed): the same probe on every run.
  ComplexMatrix probe = problem.samples;
  for (Index i = 0; i < probe.size(); ++i)
    probe(i) = problem.measured(i) * cis(2 * pi * std::ldexp(static_cast<double>(engine()), -64));

  std::array<ComplexMatrix, 2> solutions;
  solutions.fill(ComplexMatrix::Zero(diagonal.rows(), diagonal.cols()));
  double last_ridge = 0;
  SymmetricFit fit =
      choose_ridge(problem, diagonal.maxCoeff(), "estimating the noise", [&](double ridge) {
        last_ridge = ridge;
        parallel_for(2, [&](Index i) {
          descend(problem, i == 0 ? problem.samples : probe, diagonal, ridge, solutions[i]);
        });
        const ComplexMatrix explained = predict(problem, solutions[1]), left = probe - explained;
        SymmetricFit found{solutions[0], 0, 0, inner(probe, explained), {}};
        found.lent = inner(probe, left - rest_of(problem, left));
        return found;
      });
  if (!with_variances) return fit;
  const ComplexMatrix drawn = gaussian_matrix(diagonal.rows(), diagonal.cols(), 0),
                      truth =
                          (drawn + drawn.transpose()) * (fit.noise / (2 * std::sqrt(last_ridge)));
  ComplexMatrix found = ComplexMatrix::Zero(truth.rows(), truth.cols());
  descend(problem, predict(problem, truth) + fit.noise * probe, diagonal, last_ridge, found);
  fit.variances = (found - truth).cwiseAbs2();
  return fit;
}

double prediction_error(const SymmetricProblem& problem, const Matrix& held_out) {
  const Matrix kept = problem.measured - held_out;
  const SymmetricFit fit = fit_iteratively(
      {problem.receivers, problem.sources, problem.samples.cwiseProduct(kept), kept});
  return (predict(problem, fit.coefficients) - problem.samples).cwiseProduct(held_out).norm();
}

} // namespace monoscat
