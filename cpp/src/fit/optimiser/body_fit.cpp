// Levenberg-Marquardt steps on misfit^2 + a Gaussian prior on the bodies' parameters. The Jacobian
// is that of the cells, times the derivatives of the bodies' rendering on them.
#include "fit/optimiser/finish.hpp"

#include "fit/optimiser/arrangement.hpp"
#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/progress.hpp"

namespace monoscat {
namespace {

/// The blobs are a close start, and the reading may be dropped, so it gets few steps.
constexpr int max_steps = 10;
constexpr int max_body_proposals = 4;

// Cells, being many, also fit some of the noise and of the model's error, which bodies cannot. So
// bodies may fit worse by the sum of the next three. More would make layered bodies homogeneous.
/// In variances of one sample.
constexpr double allowed_variances = 150;
/// As a share of the squared misfit above the noise.
constexpr double allowed_systematic = 0.5;
/// As a misfit, for the rendering of an edge.
constexpr double rendering_error = 0.003;
/// Bodies that change the image by more than this do more than sharpen it.
constexpr double sharpening_change = 0.27;
/// They get this in place of allowed_variances, or a small graded medium would pass for a body.
constexpr double tied_variances = 10;
/// Against the prior, the systematic error counts as this many independent ones.
constexpr double systematic_samples = 20;
/// The misfit yet to be removed counts as this many, which stiffens the early steps.
constexpr double unexplained_samples = 400;

constexpr double first_body_damping = 1e-3;
/// The factor on the damping after every proposal.
constexpr double damping_rise = 10;
/// A proposal that gains then divides it by this.
constexpr double damping_fall = 50;
/// A step that gains less than this share of the penalty's budget ends the fit.
constexpr double stalled_body_gain = 0.03;
/// The fit ends if, at its present pace, an acceptable misfit is over this many steps away.
constexpr double hopeless_steps = 20;
/// The pace is judged after this many steps, or after one if the linear model promises no better.
constexpr int steps_before_giving_up = 3;

/// A parameter that the step would take past a bound is held there, and the rest solved for again.
Vector bounded_solve(Matrix hessian, Vector gradient, const Arrangement& from) {
  const Vector least = from.lowest() - from.parameters, most = from.highest() - from.parameters;
  for (Index round = 0;; ++round) {
    Vector step = Cholesky(hessian).solve(-gradient);
    bool held = false;
    for (Index i = 0; i < step.size(); ++i) {
      const double allowed = std::min(std::max(step(i), least(i)), most(i));
      if (!(std::abs(allowed - step(i)) >= 1e-9)) continue;
      gradient += allowed * hessian.col(i);
      hessian.row(i).setZero();
      hessian.col(i).setZero();
      hessian(i, i) = 1;
      gradient(i) = -allowed;
      held = true;
    }
    if (!held || round == step.size()) return step;
  }
}

} // namespace

std::optional<Vector> fit_bodies(const Misfit& data, Fit& fit, double slack) {
  const Problem& problem = data.problem();
  if (problem.law->has(Ingredient::metal)) return std::nullopt;
  std::optional<Arrangement> found = Arrangement::find(data.grid(), problem.prior, fit.x);
  if (!found) return std::nullopt;
  Arrangement present = std::move(*found);
  const Vector precisions = present.precisions();
  Misfit::State state = data.evaluate(present.x);

  const double reached = fit.squared_misfit;
  const SplitMisfit errors = data.errors().split(reached);
  const auto acceptable = [&](double variances) {
    return reached + slack + variances * errors.variance + allowed_systematic * errors.systematic +
           square(rendering_error);
  };

  const double variance = errors.variance + errors.systematic / systematic_samples;

  std::vector<double> history{state.misfit()};
  double damping = first_body_damping;
  for (int step = 0; step < max_steps; ++step) {
    report_progress("fitting homogeneous bodies", as_real(step) / max_steps);
    const double budget = penalty_budget(data, state.squared_misfit);

    const Vector prior =
        (variance + std::max(state.squared_misfit - reached, 0.0) / unexplained_samples) / 2 *
        precisions;
    const auto cost = [&](const Misfit::State& at, const Vector& parameters) {
      return at.squared_misfit + prior.dot(parameters.cwiseAbs2());
    };
    const Misfit::Model model = data.linearize(state, present.cells);
    Matrix hessian = model.hessian.congruence(present.derivatives);
    const Vector gradient =
        present.derivatives.transpose() * model.gradient + prior.cwiseProduct(present.parameters);
    hessian.diagonal() += prior;
    // Damps the change of the image, which has the same meaning for every kind of parameter.
    Matrix metric =
        gram(present.derivatives, Form::adjoint_left) * model.hessian.rough_diagonal().mean();
    metric.diagonal().array() += 1e-9 * hessian.diagonal().array() + 1e-30;
    // Above the rounding of single precision.
    hessian.diagonal() *= 1 + 1e-5;

    const double promised =
        -gradient.dot(bounded_solve(hessian + first_body_damping * metric, gradient, present));
    if (step > 0 &&
        state.squared_misfit - acceptable(allowed_variances) > hopeless_steps * promised)
      break;

    const double before = cost(state, present.parameters);
    double after = before;
    for (int attempt = 0; attempt < max_body_proposals && !(after < before); ++attempt) {
      Arrangement trial =
          present.moved(bounded_solve(hessian + damping * metric, gradient, present));
      damping *= damping_rise;
      if (trial.cells.empty() || trial.cells.size() > 2 * present.cells.size()) continue;
      Misfit::State trial_state = data.evaluate(trial.x, &state);
      after = cost(trial_state, trial.parameters);
      if (!(after < before)) continue;
      present = std::move(trial);
      state = std::move(trial_state);
      history.push_back(state.misfit());
      damping /= damping_fall;
    }
    const bool hopeless =
        step >= steps_before_giving_up &&
        state.squared_misfit - acceptable(allowed_variances) > hopeless_steps * (before - after);
    if (hopeless || !(before - after > stalled_body_gain * budget)) break;
  }
  // An inner body is too small a part of the image for that to show what became of it. It also pays
  // its prior, or a jagged outline would stand in for a third material.
  const bool nested = present.has_inner_bodies(),
             same_picture =
                 !nested && (present.x - fit.x).norm() <= sharpening_change * fit.x.norm();
  const double cost = state.squared_misfit +
                      (nested ? variance / 2 * precisions.dot(present.parameters.cwiseAbs2()) : 0);
  if (!present.keeps_nesting() ||
      !(cost <= acceptable(same_picture ? allowed_variances : tied_variances)))
    return std::nullopt;

  fit.history.insert(fit.history.end(), history.begin(), history.end());
  data.record(state, fit);
  return present.sample(problem.pixels);
}

} // namespace monoscat
