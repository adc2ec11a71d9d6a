// Levenberg-Marquardt steps on misfit^2 + a Gaussian prior on the bodies' parameters. The Jacobian
// is that of the cells, times the derivatives of the bodies' rendering on them.
#include "inverse/refine/body_fit.hpp"

#include "geometry/image_tools.hpp"
#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/progress.hpp"

namespace monoscat {
namespace {

/// More blobs are clutter.
constexpr Index max_bodies = 12;
/// The blobs are a close start, and the reading may be dropped, so it gets few steps.
constexpr int max_steps = 10, max_proposals = 4;
/// Shares of q_min at which to cut the image into blobs. The higher ones part bodies that touch.
constexpr std::array blob_levels{0.5, 0.7, 0.9};
/// Of the image's mass. A lighter blob is taken for noise.
constexpr double least_blob_mass = 0.02;

/// Cells, being many, also fit some of the noise and of the model's error, which bodies cannot. So
/// bodies may fit worse by so many variances of one sample, this share of the systematic error, and
/// the misfit of rendering an edge. More would force layered bodies to be homogeneous.
constexpr double allowed_variances = 150, allowed_systematic = 0.5, rendering_error = 0.003;
/// Bodies that change the image by more than sharpening does get only so many variances. With more,
/// a small graded medium would pass for a homogeneous body, often with spikes.
constexpr double sharpening_change = 0.27, tied_variances = 10;
/// Against the prior, the systematic error counts as this many independent ones. The misfit yet to
/// be removed counts as the second number, which stiffens the early steps.
constexpr double systematic_samples = 20, unexplained_samples = 400;

/// Every proposal raises the damping, and one that gains then lowers it by more.
constexpr double first_damping = 1e-3, damping_rise = 10, damping_fall = 50;
/// A step that gains less than this share of the penalty's budget ends the fit.
constexpr double stalled_gain = 0.03;
/// After a few steps, so does a pace at which an acceptable fit is more than so many steps away. If
/// even the linear model promises no better pace, the first step is enough.
constexpr int steps_before_giving_up = 3;
constexpr double hopeless_steps = 20;

/// Of several thresholds, takes the one that parts the most blobs of some weight.
std::vector<Body> find_bodies(const Grid& grid, const Vector& x) {
  std::vector<Cells> best;
  for (const double share : blob_levels) {
    std::vector<Cells> blobs;
    const double level = share * std::min(1.0, x.lpNorm<Eigen::Infinity>());
    for (const double sign : {1, -1})
      for (Cells& blob : components(grid, sign * x.array() > level))
        if (sign * x(blob).sum() > least_blob_mass * x.lpNorm<1>())
          blobs.push_back(std::move(blob));
    if (blobs.size() > best.size()) best = blobs;
  }
  std::vector<Body> bodies;
  bodies.reserve(best.size());
  for (const Cells& blob : best) bodies.emplace_back(grid, x, blob);
  return bodies;
}

/// A body's first parameter, within its limits.
double clamped_level(const Body& body, double change, const Limits& limits) {
  return std::clamp(body.parameters(0) + change, 0.0, std::log(limits.reach(body.contrast())));
}

/// Bodies as one vector of parameters, with their image and its derivatives.
struct Arrangement {
  Arrangement(std::vector<Body> members, const Grid& grid)
      : bodies(std::move(members)), x(Vector::Zero(grid.size())) {
    const Index each = bodies[0].parameters.size();
    parameters.resize(each * length(bodies));
    std::vector<Body::Rendering> renderings;
    Vector touched = x;
    for (Index b = 0; b < length(bodies); ++b) {
      const Body::Rendering& rendering = renderings.emplace_back(bodies[b].render(grid));
      parameters.segment(b * each, each) = bodies[b].parameters;
      x(rendering.cells) += rendering.values;
      touched(rendering.cells).setOnes();
    }
    cells = nonzero_cells(touched);
    derivatives.setZero(length(cells), parameters.size());
    for (Index b = 0; b < length(bodies); ++b) {
      for (Index i = 0; i < length(renderings[b].cells); ++i) {
        const Index row =
            std::lower_bound(cells.begin(), cells.end(), renderings[b].cells[i]) - cells.begin();
        derivatives.row(row).segment(b * each, each) = renderings[b].derivatives.row(i);
      }
    }
  }

  std::vector<Body> moved(const Vector& step, const Limits& limits) const {
    std::vector<Body> result = bodies;
    const Index each = bodies[0].parameters.size();
    for (Index b = 0; b < length(bodies); ++b) {
      result[b].parameters += step.segment(b * each, each);
      result[b].parameters(0) = clamped_level(result[b], 0, limits);
    }
    return result;
  }

  std::vector<Body> bodies;
  Vector parameters, x;
  Cells cells;
  Matrix derivatives;
};

/// A contrast that the step would take past a bound is held there, and the rest solved for again.
Vector bounded_solve(Matrix hessian, Vector gradient, const std::vector<Body>& bodies,
                     const Limits& limits) {
  const Index each = bodies[0].parameters.size();
  Vector step = Cholesky(hessian).solve(-gradient);
  for (Index round = 0; round < length(bodies); ++round) {
    bool held = false;
    for (Index b = 0; b < length(bodies); ++b) {
      const Index i = b * each;
      const double allowed = clamped_level(bodies[b], step(i), limits) - bodies[b].parameters(0);
      if (std::abs(allowed - step(i)) < 1e-9) continue;
      gradient += allowed * hessian.col(i);
      hessian.row(i).setZero();
      hessian.col(i).setZero();
      hessian(i, i) = 1;
      gradient(i) = -allowed;
      held = true;
    }
    if (!held) break;
    step = Cholesky(hessian).solve(-gradient);
  }
  return step;
}

} // namespace

std::optional<Vector> fit_bodies(const DataFit& data, const Limits& limits, const Grid& pixels,
                                 Fit& fit) {
  std::vector<Body> found = find_bodies(data.grid(), fit.x);
  if (found.empty() || length(found) > max_bodies) return std::nullopt;
  for (Body& body : found) body.parameters(0) = clamped_level(body, 0, limits);
  const Vector precisions = found[0].precisions().replicate(length(found), 1);
  Arrangement present(std::move(found), data.grid());
  DataFit::State state = data.evaluate(present.x);

  const double reached = fit.squared_misfit;
  const DataFit::Errors errors = data.split(reached);
  const auto acceptable = [&](double variances) {
    return reached + variances * errors.variance + allowed_systematic * errors.systematic +
           square(rendering_error);
  };

  const double variance = errors.variance + errors.systematic / systematic_samples;

  std::vector<double> history{state.misfit()};
  double damping = first_damping;
  for (int step = 0; step < max_steps; ++step) {
    report_progress("fitting homogeneous bodies", as_real(step) / max_steps);
    const double budget = penalty_budget(data, state.squared_misfit);

    const Vector prior =
        (variance + std::max(state.squared_misfit - reached, 0.0) / unexplained_samples) / 2 *
        precisions;
    const auto cost = [&](const DataFit::State& at, const Vector& parameters) {
      return at.squared_misfit + prior.dot(parameters.cwiseAbs2());
    };
    const DataFit::Model model = data.linearize(state, present.cells);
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

    const double promised = -gradient.dot(
        bounded_solve(hessian + first_damping * metric, gradient, present.bodies, limits));
    if (step > 0 &&
        state.squared_misfit - acceptable(allowed_variances) > hopeless_steps * promised)
      break;

    const double before = cost(state, present.parameters);
    double after = before;
    for (int attempt = 0; attempt < max_proposals && !(after < before); ++attempt) {
      Arrangement trial(
          present.moved(bounded_solve(hessian + damping * metric, gradient, present.bodies, limits),
                        limits),
          data.grid());
      damping *= damping_rise;
      if (trial.cells.empty() || trial.cells.size() > 2 * present.cells.size()) continue;
      DataFit::State trial_state = data.evaluate(trial.x, &state);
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
    if (hopeless || !(before - after > stalled_gain * budget)) break;
  }
  const bool same_picture = (present.x - fit.x).norm() <= sharpening_change * fit.x.norm();
  if (!(state.squared_misfit <= acceptable(same_picture ? allowed_variances : tied_variances)))
    return std::nullopt;

  fit.history.insert(fit.history.end(), history.begin(), history.end());
  fit.samples = state.samples();
  fit.squared_misfit = state.squared_misfit;
  Vector image = Vector::Zero(pixels.size());
  for (const Body& body : present.bodies) image += body.sample(pixels);
  return limits.clamp(image);
}

} // namespace monoscat
