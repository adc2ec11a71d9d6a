#include "inverse/refine/body_fit.hpp"

#include "geometry/image_tools.hpp"
#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/progress.hpp"

namespace monoscat {
namespace {

constexpr Index max_bodies = 12;
constexpr Index max_cells = 6000;
constexpr int max_steps = 10;

/// Of several thresholds, takes the one that parts the most blobs of some weight.
std::vector<Body> find_bodies(const Grid& grid, const Vector& x) {
  std::vector<Cells> best;
  for (const double share : {0.5, 0.7, 0.9}) {
    std::vector<Cells> blobs;
    for (Cells& blob : components(grid, x.array() > share * std::min(1.0, x.maxCoeff())))
      if (x(blob).sum() > 0.02 * x.sum()) blobs.push_back(std::move(blob));
    if (blobs.size() > best.size()) best = blobs;
  }
  std::vector<Body> bodies;
  bodies.reserve(best.size());
  for (const Cells& blob : best) bodies.emplace_back(grid, x, blob);
  return bodies;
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

  std::vector<Body> moved(const Vector& step, double upper) const {
    std::vector<Body> result = bodies;
    const Index each = bodies[0].parameters.size();
    for (Index b = 0; b < length(bodies); ++b) {
      result[b].parameters += step.segment(b * each, each);
      result[b].parameters(0) = std::clamp(result[b].parameters(0), 0.0, std::log(upper));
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
                     double upper) {
  const Index each = bodies[0].parameters.size();
  Vector step = Cholesky(hessian).solve(-gradient);
  for (Index round = 0; round < length(bodies); ++round) {
    bool held = false;
    for (Index b = 0; b < length(bodies); ++b) {
      const Index i = b * each;
      const double allowed = std::clamp(bodies[b].parameters(0) + step(i), 0.0, std::log(upper)) -
                             bodies[b].parameters(0);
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

std::optional<Vector> fit_bodies(const DataFit& data, double upper, const Grid& pixels, Fit& fit) {
  std::vector<Body> found = find_bodies(data.grid(), fit.x);
  if (found.empty() || length(found) > max_bodies) return std::nullopt;
  for (Body& body : found)
    body.parameters(0) = std::clamp(body.parameters(0), 0.0, std::log(upper));
  const Vector precisions = found[0].precisions().replicate(length(found), 1);
  Arrangement present(std::move(found), data.grid());
  if (length(present.cells) > max_cells) return std::nullopt;
  DataFit::State state = data.evaluate(present.x);

  // Pixels, being many, also fit some of the noise and of the model's error, which bodies cannot.
  // The last term is the error of rendering an edge.
  const double reached = square(fit.history.back());
  const DataFit::Errors errors = data.split(reached);
  const double acceptable =
      reached + 150 * errors.variance + 0.5 * errors.systematic + square(0.003);
  // A systematic error counts as a few independent ones.
  const double variance = errors.variance + errors.systematic / 20;

  std::vector<double> history{std::sqrt(state.squared_misfit)};
  double damping = 1e-3;
  for (int step = 0; step < max_steps; ++step) {
    report_progress("fitting homogeneous bodies", as_real(step) / max_steps);
    const double budget = penalty_budget(data, state.squared_misfit);
    // The misfit yet to be removed stiffens the early steps.
    const Vector prior =
        (variance + std::max(state.squared_misfit - reached, 0.0) / 400) / 2 * precisions;
    const auto cost = [&](const DataFit::State& at, const Vector& parameters) {
      return at.squared_misfit + prior.dot(parameters.cwiseAbs2());
    };
    const DataFit::Model model = data.linearize(state, present.cells, true);
    Matrix hessian = product(present.derivatives, product(model.hessian, present.derivatives),
                             Form::adjoint_left);
    const Vector gradient =
        present.derivatives.transpose() * model.gradient + prior.cwiseProduct(present.parameters);
    hessian.diagonal() += prior;
    // Damps the change of the image, which has the same meaning for every kind of parameter.
    Matrix metric = gram(present.derivatives, Form::adjoint_left) * model.hessian.diagonal().mean();
    metric.diagonal().array() += 1e-9 * hessian.diagonal().array() + 1e-30;

    const double before = cost(state, present.parameters);
    double after = before;
    for (int attempt = 0; attempt < 4 && !(after < before); ++attempt) {
      Arrangement trial(
          present.moved(bounded_solve(hessian + damping * metric, gradient, present.bodies, upper),
                        upper),
          data.grid());
      damping *= 10;
      if (trial.cells.empty() || trial.cells.size() > 2 * present.cells.size() ||
          length(trial.cells) > max_cells)
        continue;
      DataFit::State trial_state = data.evaluate(trial.x);
      after = cost(trial_state, trial.parameters);
      if (!(after < before)) continue;
      present = std::move(trial);
      state = std::move(trial_state);
      history.push_back(std::sqrt(state.squared_misfit));
      damping /= 50;
    }
    const bool hopeless = step >= 3 && state.squared_misfit - acceptable > 20 * (before - after);
    if (hopeless || !(before - after > 0.03 * budget)) break;
  }
  if (!(state.squared_misfit <= acceptable)) return std::nullopt;

  fit.history.insert(fit.history.end(), history.begin(), history.end());
  Vector image = Vector::Zero(pixels.size());
  for (const Body& body : present.bodies) image += body.sample(pixels);
  return image.cwiseMin(upper);
}

} // namespace monoscat
