// The Hessian is probed with random deformations, as in the Nyström sketch of J. Tropp, A.
// Yurtsever, M. Udell and V. Cevher, SIAM J. Matrix Anal. Appl. 38 (2017) 1454. That amounts to
// hearing only part of the data, so too few probes err on the wide side. Draws from the prior are
// then conditioned on that part by G. Matheron's rule: A. Journel and C. Huijbregts, Mining
// Geostatistics (1978).
#include "fit/uncertainty/laplace.hpp"

#include "fit/optimiser/model_grids.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "samples/random_errors.hpp"

namespace monoscat {
namespace {

/// Errors that do not average out over the samples count as this many independent ones.
constexpr double systematic_samples = 100;
constexpr Index probes_a_block = 24;
/// Each keeps two images of the window, so these take no more memory than a step's leading modes.
constexpr Index most_probes = 408;
/// Probing ends once a block has shown less than so many parameters' worth.
constexpr double least_news = 2;
/// What is left below this share of a probe's curvature is the rounding of single precision.
constexpr double rounding = 1e-5;
/// The trial points are points_in_bodies to a square or cube around the bodies' ball, and at most
/// most_trial_points in all.
constexpr double points_in_bodies = 400, most_trial_points = 20'000;
/// In widths of the fit's box, on each side.
constexpr double trial_margin = 0.1;

void append(Matrix& matrix, const Matrix& columns) {
  matrix.conservativeResize(columns.rows(), matrix.cols() + columns.cols());
  matrix.rightCols(columns.cols()) = columns;
}

} // namespace

LaplacePosterior::LaplacePosterior(const Problem& problem, const FinishedFit& finished)
    : LaplacePosterior(Misfit(problem, finished.fit.grid), finished) {}

LaplacePosterior::LaplacePosterior(const Misfit& misfit, const FinishedFit& finished)
    : prior_(misfit.problem(), finished.fit, finished.of_bodies),
      model_(misfit.linearize(misfit.evaluate(finished.fit.x), prior_.window())),
      probes_(model_.hessian.size(), 0), responses_(probes_), observed_(prior_.size(), 0) {
  const SplitMisfit errors = misfit.errors().split_as_shown(finished.fit.squared_misfit);
  data_variance_ = (errors.variance + errors.systematic / systematic_samples) / 2;
  model_variance_ = square(misfit.model_error()) / systematic_samples / 2;
  // What the penalty kept from the image is in the residual, and shifts the draws. But the errors
  // of a rig look like a scatterer too, and would lead them astray.
  if (misfit.errors().rig_floor() > 0) model_.gradient.setZero();
  learn_more();
}

bool LaplacePosterior::learn_more() {
  if (complete_) return false;
  const Index known = probes_.cols();
  report_progress("judging the image", as_real(known) / most_probes);
  // Rougher than the prior, so that the fine ripples are not lost in the rounding of the wide ones.
  const Vector roughening = prior_.weights().cwiseSqrt().cwiseInverse();
  Matrix probes(probes_.rows(), probes_a_block), responses = probes;
  parallel_for(probes_a_block, [&](Index i) {
    UniformNumbers uniform(known + i);
    Vector parameters = roughening;
    for (double& value : parameters) value *= uniform();
    probes.col(i) = prior_.change(parameters);
    responses.col(i) = model_.hessian * probes.col(i);
  });
  Matrix core = Matrix::Zero(probes_a_block, probes_a_block);
  core.diagonal() = rounding * probes.cwiseProduct(responses).colwise().sum().cwiseAbs();
  if (!(core.diagonal().minCoeff() > 0)) {
    complete_ = true;
    return false;
  }
  const Matrix seen = product(responses_, probes, Form::adjoint_left);
  add_product(probes, probes_, seen, Form::plain, -1);
  add_product(responses, responses_, seen, Form::plain, -1);
  add_product(core, probes, responses, Form::adjoint_left);
  Cholesky factor;
  try {
    factor = Cholesky(core);
  } catch (const SolverError&) {
    complete_ = true; // Nothing but rounding is left.
    return false;
  }
  divide_by_transpose(probes, factor.lower());
  divide_by_transpose(responses, factor.lower());

  Matrix observed(prior_.size(), probes_a_block);
  parallel_for(probes_a_block,
               [&](Index i) { observed.col(i) = prior_.adjoint(responses.col(i)); });
  append(probes_, probes);
  append(responses_, responses);
  append(observed_, observed);
  residuals_ = probes_.transpose() * model_.gradient;
  overlaps_.conservativeResize(probes_.cols(), probes_.cols());
  overlaps_.bottomRows(probes_a_block) = product(observed, observed_, Form::adjoint_left);
  complete_ = probes_.cols() >= most_probes ||
              observed.squaredNorm() < least_news * (data_variance_ + model_variance_);
  return true;
}

Grid LaplacePosterior::trial_points() const {
  const Grid& box = prior_.box();
  std::vector<double> region;
  for (int axis = 0; axis < box.dimension(); ++axis)
    region.insert(region.end(), {box.lower(axis) - trial_margin * box.extent(axis),
                                 box.upper(axis) + trial_margin * box.extent(axis)});
  const Grid whole(region, 1);
  const double balls = whole.pixel_volume() / std::pow(2 * prior_.radius(), box.dimension());
  return grid_of_about(std::min(points_in_bodies * balls, most_trial_points), whole);
}

Posterior::Draws LaplacePosterior::draws(const Grid& points, const DrawSettings& settings) const {
  const double variance = square(settings.noise_factor) * data_variance_ + model_variance_;
  const Index heard = observed_.cols();
  Matrix system = overlaps_.selfadjointView<Eigen::Lower>();
  system.diagonal().array() += variance;
  const auto image = prior_.images_on(points);
  return {image(Vector::Zero(prior_.size())),
          [this, image, settings, variance, heard, factor = Cholesky(system)](Index number) {
            const Vector normal = settings.normal(prior_.size() + heard, number);
            const auto unheard = normal.head(prior_.size());
            const Vector miss = observed_.transpose() * unheard +
                                std::sqrt(variance) * normal.tail(heard) +
                                settings.noise_factor * residuals_;
            return image(unheard - observed_ * factor.solve(miss));
          }};
}

} // namespace monoscat
