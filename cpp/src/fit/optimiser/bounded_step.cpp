// The total variation is replaced by a quadratic above it, the lagged diffusivity of C. Vogel and
// M. Oman, SIAM J. Sci. Comput. 17 (1996) 227. The bounds are met by an active set. Zero is a bound
// for either sign, since the penalty has a corner there.
#include "fit/optimiser/bounded_step.hpp"

#include "fit/optimiser/leading_modes.hpp"
#include "linalg/conjugate_gradients.hpp"
#include "runtime/numbers.hpp"

#include <optional>
#include <utility>

namespace monoscat {
namespace {

/// Each round costs a linear solve. An outer step follows, so the model need not be solved exactly.
constexpr int rounds = 4;
/// Further rounds, which only pin cells to their bounds.
constexpr int max_pinning_rounds = 8;
/// The most steps of conjugate gradients in one solve.
constexpr int max_iterations = 30;
/// A solve ends when this share of its gain is left.
constexpr double unclaimed_share = 0.01;
/// Clipping less than this share of the image's mass leaves the step as good as it was.
constexpr double negligible_clipping = 1e-4;
/// Where a cell's other channels have this norm, zero is no corner of the penalty, and a channel
/// may pass.
constexpr double body_level = 0.5;

/// The penalty's quadratic and the damping, on the entries of the window.
class Penalty {
public:
  Penalty(const StepProblem& problem, const Cells& entries, const Vector& x)
      : problem_(problem), entries_(entries), size_(x.size()),
        weights_(problem.weight * problem.variation.weights(x, problem.window)
                                      .replicate(length(problem.prior.limits), 1)),
        slopes_(problem.weight / 2 * problem.variation.gap_slopes(x, entries)) {}

  /// Half the slope of the gap's term, away from zero.
  double slope(Index place) const { return slopes_(place); }
  Vector diagonal() const { return weights_.rowwise().sum() + problem_.damping; }

  /// Half the gradient of the variation's term, at an image of the whole grid.
  Vector gradient(const Vector& x) const {
    Vector result = Vector::Zero(weights_.rows());
    for (Index i = 0; i < result.size();) {
      for (const Index cell : problem_.window) {
        const double* const channel = x.data() + entries_[i] - cell;
        for (Index side = 0; side < weights_.cols(); ++side) {
          const Index other = problem_.variation.neighbour_of(cell, side);
          result(i) += weights_(i, side) * (channel[cell] - (other < 0 ? 0 : channel[other]));
        }
        ++i;
      }
    }
    return result;
  }

  Vector operator*(const Vector& change) const {
    Vector image = Vector::Zero(size_);
    image(entries_) = change;
    return gradient(image) + problem_.damping.cwiseProduct(change);
  }

private:
  const StepProblem& problem_;
  const Cells& entries_;
  Index size_;
  Matrix weights_;
  Vector slopes_;
};

/// The step of the window against its gradient.
Vector newton_step(const StepProblem& problem, const Penalty& penalty, const LeadingModes& modes,
                   const Movable& movable, const Vector& gradient) {
  const LeadingModes::Inverse inverse(modes, penalty.diagonal(), movable);
  const Vector descent = -movable.gather(gradient);
  Vector step = Vector::Zero(descent.size());
  double gained = 0;
  conjugate_gradients(
      descent, max_iterations,
      [&](const Vector& direction) -> Vector {
        const Vector change = movable.spread(direction);
        return movable.gather(problem.model.hessian * change + penalty * change);
      },
      [&](const Vector& residual) -> Vector { return inverse * residual; },
      [&](double stride, const Vector& direction, double gain, const Vector&) {
        step += stride * direction;
        gained += gain;
        return std::max(unclaimed_share * gained, problem.negligible_gain);
      });
  return movable.spread(step);
}

} // namespace

Vector bounded_step(const StepProblem& problem, const Vector& start) {
  const Prior& prior = problem.prior;
  const Index channels = length(prior.limits), cells = start.size() / channels;
  const Cells window = entries_of(problem.window, cells, channels);
  Vector x = start;
  const auto limits_at = [&](Index place) {
    return problem.feasible(window[place]) ? prior.limits[place / length(problem.window)]
                                           : Limits{0, 0};
  };
  std::optional<Penalty> penalty(std::in_place, problem, window, x);
  const LeadingModes modes(problem.model.hessian, penalty->diagonal());
  Cells free;
  // After the last reweighting cells are only ever pinned, which soon ends on a feasible point.
  for (int round = 0; round < rounds + max_pinning_rounds; ++round) {
    const bool exchanging = round < rounds;
    if (exchanging && round > 0) penalty.emplace(problem, window, x);
    const Vector moved = x(window) - start(window);
    Vector gradient = problem.model.gradient + problem.model.hessian * moved +
                      problem.damping.cwiseProduct(moved) + penalty->gradient(x),
           signs(gradient.size());
    std::vector<bool> was_free(gradient.size(), false);
    for (const Index i : free) was_free[i] = true;
    free.clear();
    for (Index i = 0; i < gradient.size(); ++i) {
      const double value = x(window[i]), size = std::abs(value);
      const Limits limits = limits_at(i);
      signs(i) = value < 0 || (value == 0 && limits.both_signs() && gradient(i) > 0) ? -1 : 1;
      gradient(i) += signs(i) * penalty->slope(i);
      const bool inside = size > 0 && size < limits.reach(signs(i)),
                 descends_inwards = (size == 0 ? -signs(i) : signs(i)) * gradient(i) > 0;
      if (inside || (exchanging && !was_free[i] && descends_inwards &&
                     (size > 0 || problem.feasible(window[i]))))
        free.push_back(i);
    }
    const Movable movable(prior, x(window), gradient, free, exchanging);
    if (movable.free.empty()) break;

    Vector wanted = x;
    wanted(window) += newton_step(problem, *penalty, modes, movable, gradient);
    Cells stopped;
    const Vector squares = channels_of(x, cells).rowwise().squaredNorm();
    for (const Index i : free) {
      const Index entry = window[i];
      const bool in_a_body = squares(entry % cells) - square(x(entry)) > square(body_level);
      if ((signs(i) * wanted(entry) < 0 && !in_a_body) || !problem.feasible(entry))
        stopped.push_back(entry);
    }
    x = wanted;
    x(stopped).setZero();
    x = prior.clamp(std::move(x));
    const double clipped = (wanted - x).lpNorm<1>();
    if (round + 1 >= rounds && clipped <= negligible_clipping * x.lpNorm<1>()) break;
  }
  return x;
}

} // namespace monoscat
