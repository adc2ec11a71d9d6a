#include "fit/wide/wide_fit.hpp"

#include "fit/wide/spectral_posterior.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"

#include <utility>

namespace monoscat {
namespace {

constexpr const char* stage_name = "fitting a wide region";
constexpr int most_steps = 30;
/// A step is expected to gain at least what the last one did, over this.
constexpr double surprise = 10;
/// The most steps in a row that may fail to lower the cost.
constexpr int most_failures = 3;
/// The iterations of the proximal solver: for a step, for the first on new cells, and for the test
/// of edges.
constexpr int step_iterations = 25, first_iterations = 60, test_iterations = 100;

/// For a step, the Hessian is taken to be at least this share of its mean, wherever the waves'
/// cells resolve. Scattered waves, and the edge of the region, see more than the direct ones.
constexpr float least_coverage = 0.2F;

/// The penalty's weight, over that which just holds the noise flat. More loses faint bodies.
constexpr double graded_weight = 3, sharp_weight = 2;
/// As a misfit: the errors of the model. They count as noise, for that weight and for when to stop.
constexpr double model_error = 0.007;
/// The slopes of an EdgePenalty, as shares of the image's level. The gentle ones are over the
/// length that the waves resolve.
constexpr double graded_slope = 0.1, flat_slope = 0.002, usual_slope = 0.1;
/// Absorption is mostly far weaker than the rest of a contrast, so its slopes cost more.
constexpr float absorption_stiffness = 4;

/// Sharp edges are fitted to fitted_share of what the highest frequency weighs. They must then
/// explain predicted_share of the rest.
constexpr double fitted_share = 0.6, predicted_share = 0.5;

/// The magnitude of most of an image's contrast.
double level_of(const Planes& x) {
  const Eigen::ArrayXd squares = x.cast<double>().rowwise().squaredNorm();
  return std::sqrt(squares.square().sum() / std::max(squares.sum(), epsilon));
}

} // namespace

WideFit::WideFit(Problem problem, std::vector<Measurement> data, const Grid& grid,
                 const Filling& start)
    : problem_(std::move(problem)), data_(std::move(data)),
      interior_(experiments_of(data_), problem_.pixels),
      padded_grid_(problem_.pixels, interior_,
                   resolving_cell(problem_.pixels, problem_.lowest_k())),
      state_{padded_grid_.pad(resample_channels(
          grid, problem_.prior.clamp(problem_.unknowns(start)), padded_grid_.grid()))},
      hessian_(Symbol(0, 0)), step_(padded_grid_, state_.x) {}

WideFit::State WideFit::evaluate(Planes x, Index sets, bool with_gradient) {
  while (length(samples_) < sets)
    samples_.emplace_back(data_[samples_.size()], problem_.pixels, problem_.make_model);
  const Vector image = padded_grid_.crop(x);
  State state{std::move(x)};
  Vector gradient = Vector::Zero(image.size());
  for (Index set = 0; set < sets; ++set) {
    WideSamples::Evaluation each =
        samples_[set].evaluate(padded_grid_.grid(), image, *problem_.law, with_gradient);
    state.cost += each.cost / as_real(sets);
    state.squared_misfit += each.squared_misfit / as_real(sets);
    state.samples.push_back(std::move(each.samples));
    if (with_gradient) gradient += each.gradient / as_real(sets);
  }
  state.gradient = padded_grid_.pad(gradient);
  return state;
}

void WideFit::take_last_step() {
  if (last_step_.size() == 0) return;
  state_.x = std::exchange(last_step_, {});
  evaluated_ = false;
}

Symbol WideFit::symbol(double least_share) const {
  Symbol sum(padded_grid_.transform().mode_count(), problem_.channel_count());
  for (Index set = 0; set < sets_; ++set)
    samples_[set].add_hessian(padded_grid_, *problem_.law, 1 / static_cast<float>(sets_),
                              least_share, sum);
  return sum;
}

double WideFit::sample_variance() const {
  double count = 0;
  for (Index set = 0; set < sets_; ++set) count += as_real(samples_[set].likelihood.errors().count);
  return (state_.cost + square(model_error)) / count;
}

void WideFit::prepare() {
  if (!prepared_ || !evaluated_) take_last_step();
  if (!prepared_) {
    const double cell =
        resolving_cell(problem_.pixels, data_[sets_ - 1].k.real()) / (sharp_ ? sharpening : 1);
    PaddedGrid padded_grid(problem_.pixels, interior_, cell);
    const BandLimiter limiter(padded_grid_.grid(), padded_grid.grid());
    state_.x =
        padded_grid.pad(by_channel(padded_grid_.grid(), padded_grid_.crop(state_.x),
                                   [&](const Vector& channel) { return limiter.apply(channel); }));
    padded_grid_ = std::move(padded_grid);
    evaluated_ = false;
  }
  if (!evaluated_) {
    state_ = evaluate(state_.x, sets_, true);
    history_.push_back(std::sqrt(state_.squared_misfit));
    evaluated_ = true;
    last_gain_ = infinity;
  }
  if (prepared_) return;
  hessian_ = SecantHessian(symbol(least_coverage));
  step_ = ProximalStep(padded_grid_, state_.x);
  prepared_ = true;
}

// Noise gives the gradient a variance of one sample's times the Hessian. The penalty holds that
// flat if its weight is the gradient's size, summed over the cells of one ripple.
EdgePenalty WideFit::penalty(bool sharp) const {
  const Grid& grid = padded_grid_.grid();
  const Eigen::ArrayXd curvatures = hessian_.symbol().entry(0, 0).cast<double>();
  const double variance = sample_variance(),
               ripple =
                   std::sqrt(curvatures.sum() /
                             (curvatures *
                              padded_grid_.frequencies().cast<double>().square().rowwise().sum())
                                 .sum()) /
                   grid.spacing(0),
               level = std::max(
                   level_of(state_.x),
                   1 / std::abs(problem_.prior.q_min * problem_.highest_k() * mean_width(grid))),
               resolved = grid.spacing(0) / resolving_cell(grid, data_[sets_ - 1].k.real());
  Eigen::ArrayXf stiffness(problem_.channel_count());
  for (Index channel = 0; channel < stiffness.size(); ++channel)
    stiffness(channel) =
        problem_.prior.channels[channel] == Ingredient::absorption ? absorption_stiffness : 1;
  return {static_cast<float>((sharp ? sharp_weight : graded_weight) * ripple *
                             std::sqrt(variance * curvatures.mean())),
          static_cast<float>(level * resolved * (sharp ? flat_slope : graded_slope)),
          static_cast<float>(level * usual_slope), stiffness};
}

void WideFit::descend(Index sets, double least_gain) {
  prepared_ = prepared_ && sets == sets_;
  sets_ = sets;
  const bool fresh = !prepared_;
  report_progress(stage_name, as_real(sets - 1) / as_real(length(data_)));
  prepare();
  const PlaneTransform& transform = padded_grid_.transform();
  for (int step = 0, failures = 0; step < most_steps && failures < most_failures; ++step) {
    MisfitScope::report(history_.back());
    report_progress(stage_name,
                    (as_real(sets) - 1 / (1 + as_real(step) / 4)) / as_real(length(data_)));
    const EdgePenalty edges = penalty(sharp_);
    Planes x =
        step_.take(padded_grid_, state_.x, state_.gradient, hessian_, edges, problem_.prior.limits,
                   fresh && step == 0 && sharp_ ? first_iterations : step_iterations);
    last_step_ = {};
    const Planes moved = transform.forward(x - state_.x);
    const double saved = edges.value(padded_grid_, state_.x) - edges.value(padded_grid_, x),
                 promised =
                     saved - inner(state_.gradient, x - state_.x) - hessian_.curvature(moved) / 2;
    // A model that has just been proved poor may promise too little.
    if (std::max(promised, last_gain_ / surprise) <
        least_gain * (state_.cost + square(model_error))) {
      if (promised > 0) last_step_ = std::move(x);
      return;
    }
    std::optional<State> next;
    try {
      next = evaluate(std::move(x), sets, true);
      hessian_.learn(moved, transform.forward(next->gradient - state_.gradient));
    } catch (const SolverError&) { // NOLINT(bugprone-empty-catch): the step was too bold.
    }
    // A step towards the limits may promise a loss.
    if (!next || !(state_.cost - next->cost + saved > std::min(2 * promised, 0.0))) {
      hessian_.stiffen();
      ++failures;
      continue;
    }
    failures = 0;
    last_gain_ = state_.cost - next->cost + saved;
    state_ = std::move(*next);
    history_.push_back(std::sqrt(state_.squared_misfit));
  }
}

void WideFit::replace(std::vector<Measurement> data) {
  data_ = std::move(data);
  for (Index set = 0; set < length(samples_); ++set)
    if (!samples_[set].likelihood.follow(data_[set]))
      samples_.erase(samples_.begin() + set, samples_.end());
  evaluated_ = false;
}

void WideFit::adopt(Problem problem) {
  take_last_step();
  state_.x = padded_grid_.pad(problem.unknowns(problem_.filling(padded_grid_.crop(state_.x))));
  problem_ = std::move(problem);
  prepared_ = false;
}

bool WideFit::is_exact() const { return state_.cost < square(model_error); }

void WideFit::set_sharp(bool sharp) {
  sharp_ = sharp;
  prepared_ = false;
}

// All on the quadratic model, so it takes no solve.
bool WideFit::shows_sharp_edges() const {
  const PlaneTransform& transform = padded_grid_.transform();
  const Eigen::ArrayXf radii = padded_grid_.frequencies().rowwise().norm(),
                       coverage = samples_[sets_ - 1].coverage(padded_grid_);
  float cut = radii.maxCoeff();
  while ((radii < cut).select(coverage, 0).sum() > fitted_share * coverage.sum()) cut *= 0.95F;
  const Eigen::ArrayXf low = (radii < cut).cast<float>(), high = (coverage > 0).select(1 - low, 0);
  const Symbol fitted = hessian_.symbol().times(low), held_out = hessian_.symbol().times(high);
  const Planes image = transform.forward(state_.x), gradient = transform.forward(state_.gradient),
               blurred = transform.backward(image.array().colwise() * low),
               predicted =
                   transform.forward(ProximalStep(padded_grid_, blurred)
                                         .take(padded_grid_, blurred,
                                               transform.backward(gradient.array().colwise() * low),
                                               SecantHessian(fitted), penalty(true),
                                               problem_.prior.limits, test_iterations));
  const auto loss = [&](const Planes& step) {
    return inner(gradient.array().colwise() * high, step) + inner(step, held_out * step) / 2;
  };
  return loss(predicted - image) < (1 - predicted_share) * loss(-image);
}

double WideFit::worth_of(Ingredient ingredient) const {
  Planes step = -state_.x;
  for (Index channel = 0; channel < step.cols(); ++channel)
    if (problem_.prior.channels[channel] != ingredient) step.col(channel).setZero();
  const Planes modes = padded_grid_.transform().forward(step);
  return (inner(state_.gradient, step) + inner(modes, hessian_.symbol() * modes) / 2) / state_.cost;
}

Fit WideFit::result() {
  take_last_step();
  Fit fit{padded_grid_.grid(), problem_.prior.clamp(padded_grid_.crop(state_.x)), history_};
  State state = evaluate(padded_grid_.pad(fit.x), length(data_), false);
  fit.history.push_back(std::sqrt(state.squared_misfit));
  fit.squared_misfit = state.squared_misfit;
  fit.samples = std::move(state.samples);
  fit.gains.assign(data_.size(), 1);
  fit.filling = problem_.filling(fit.x);
  return fit;
}

std::shared_ptr<Posterior> WideFit::posterior(const Fit& fit) const {
  if (fit.x.isZero(0)) return nullptr;
  return std::make_shared<SpectralPosterior>(
      problem_, padded_grid_,
      SpectralPosterior::Evidence{fit.x, symbol(0), sample_variance(), sharp_});
}

Vector WideFit::on_pixels(const Fit& fit) const {
  const Grid& pixels = problem_.pixels;
  const Vector x = sample_wide_image(fit.grid, fit.x, sharp_, pixels);
  return interior_.cells_of(pixels).replicate(problem_.channel_count(), 1).select(x, 0);
}

} // namespace monoscat
