// The total variation is replaced by a quadratic above it, the lagged diffusivity of C. Vogel and
// M. Oman, SIAM J. Sci. Comput. 17 (1996) 227. The bounds are met by an active set.
#include "inverse/refine/bounded_step.hpp"

#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// Each round costs a factorisation. An outer step follows, so the model need not be solved
/// exactly.
constexpr int rounds = 4, max_pinning_rounds = 8;
/// Of the image's mass. Clipping less than this leaves the step as good as it was.
constexpr double negligible_clipping = 1e-4;

/// Half the gradient of the reweighted model, on the window.
Vector model_gradient(const StepProblem& problem, const Matrix& weights, const Vector& slopes,
                      const Vector& start, const Vector& x) {
  const Vector moved = x(problem.window) - start(problem.window);
  Vector gradient = problem.model.gradient + slopes + problem.damping * moved;
  parallel_blocks(moved.size(), 256, [&](Index first, Index count) {
    gradient.segment(first, count).noalias() +=
        problem.model.hessian.middleCols(first, count).transpose() * moved;
  });
  for (Index i = 0; i < gradient.size(); ++i) {
    for (Index side = 0; side < weights.cols(); ++side) {
      const Index cell = problem.window[i], other = problem.variation.neighbour_of(cell, side);
      gradient(i) += weights(i, side) * (x(cell) - (other < 0 ? 0 : x(other)));
    }
  }
  return gradient;
}

/// The lower triangle of half its Hessian, on the free part of the window.
Matrix model_hessian(const StepProblem& problem, const Matrix& weights,
                     const std::vector<Index>& free, Index cells) {
  std::vector<Index> place(cells, -1);
  for (Index j = 0; j < length(free); ++j) place[problem.window[free[j]]] = j;
  Matrix hessian(length(free), length(free));
  parallel_blocks(length(free), 64, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      for (Index i = j; i < length(free); ++i)
        hessian(i, j) = problem.model.hessian(free[i], free[j]);
      hessian(j, j) += problem.damping + weights.row(free[j]).sum();
      for (Index side = 0; side < weights.cols(); ++side) {
        const Index other = problem.variation.neighbour_of(problem.window[free[j]], side);
        if (other >= 0 && place[other] > j) hessian(place[other], j) -= weights(free[j], side);
      }
    }
  });
  return hessian;
}

} // namespace

Vector bounded_step(const StepProblem& problem, const Vector& start) {
  Vector x = start;
  Matrix weights;
  Vector slopes;
  std::vector<Index> free;
  // After the last reweighting cells are only ever pinned, which soon ends on a feasible point.
  for (int round = 0; round < rounds + max_pinning_rounds; ++round) {
    const bool exchanging = round < rounds;
    if (exchanging) {
      weights = problem.weight * problem.variation.weights(x, problem.window);
      slopes = problem.weight / 2 * x(problem.window).unaryExpr([&](double value) {
        return problem.variation.gap_slope(value);
      });
    }
    const Vector gradient = model_gradient(problem, weights, slopes, start, x);
    std::vector<bool> was_free(gradient.size(), false);
    for (const Index i : free) was_free[i] = true;
    free.clear();
    for (Index i = 0; i < gradient.size(); ++i) {
      const double value = x(problem.window[i]);
      const bool pulled_in = value <= 0 ? gradient(i) < 0 : gradient(i) > 0;
      if ((value > 0 && value < problem.upper) || (exchanging && !was_free[i] && pulled_in))
        free.push_back(i);
    }
    if (free.empty()) break;

    const Vector step =
        Cholesky(model_hessian(problem, weights, free, x.size())).solve(-gradient(free));
    double clipped = 0;
    for (Index j = 0; j < length(free); ++j) {
      double& value = x(problem.window[free[j]]);
      const double wanted = value + step(j);
      value = std::clamp(wanted, 0.0, problem.upper);
      clipped += std::abs(wanted - value);
    }
    if (round + 1 >= rounds && clipped <= negligible_clipping * x.sum()) break;
  }
  return x;
}

} // namespace monoscat
