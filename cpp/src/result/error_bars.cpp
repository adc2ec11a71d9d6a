#include "result/error_bars.hpp"

#include "fit/uncertainty/laplace.hpp"
#include "runtime/progress.hpp"
#include "samples/missing.hpp"

#include <monoscat/linear/baselines.hpp>

namespace monoscat {
namespace {

/// They give a probability to about 0.03, and a standard deviation to about 5%.
constexpr Index draw_count = 200;
/// The number of draws whose error lies below the error bound that is reported.
constexpr Index bounded_draws = 180;
constexpr Index draws_a_report = 8;
/// A rival takes the place of one draw in so many.
constexpr Index draws_a_rival = 3;
/// This share of an image's change from the coarse grid to the fine one may still be to come.
constexpr double unfinished_change = 0.7;
/// The same for a dielectric in TE waves, whose model converges only to first order.
constexpr double unfinished_te_change = 1.3;

/// The more the draws differ, the less the samples are linear in them, and the likelier it is that
/// the fit lies in another valley than the object. So error bars are widened by this share, times
/// the square of the expected miss over decided_miss.
constexpr double widening_at_limit = 0.13;
/// The expected miss counts only up to this multiple of decided_miss.
constexpr double widest_miss = 2;

/// The root mean square distance of values from a centre, leaving out any that are not finite.
class Deviation {
public:
  explicit Deviation(Matrix center)
      : center_(std::move(center)), squares_(Matrix::Zero(center_.rows(), center_.cols())),
        counts_(squares_) {}

  void add(const Matrix& values) {
    const Eigen::ArrayXXd squares = (values - center_).array().square();
    squares_.array() += squares.isFinite().select(squares, 0);
    counts_.array() += squares.isFinite().cast<double>();
  }
  /// NaN where there was none.
  Matrix result() const { return squares_.cwiseQuotient(counts_).cwiseSqrt(); }

private:
  Matrix center_, squares_, counts_;
};

Posterior::Draws with_rival(Posterior::Draws draws, const Report& report) {
  const Outcome* rival = report.rival();
  if (rival == nullptr) return draws;
  draws.drawn = [own = draws.drawn,
                 other = leave_unfinished(rival->problem(), rival->coarse()).image](Index number) {
    return number % draws_a_rival == 0 ? other : own(number);
  };
  return draws;
}

/// The error that the size of the fine cells may leave, in the terms of error_of.
double grid_error(const Outcome& outcome) {
  const bool first_order =
      outcome.has(Ingredient::dielectric) && outcome.problem().polarization() == Polarization::te;
  return (first_order ? unfinished_te_change : unfinished_change) * outcome.final().change;
}

} // namespace

std::shared_ptr<Posterior> posterior_of(const Outcome& leader) {
  if (leader.posterior) return leader.posterior;
  return std::make_shared<LaplacePosterior>(leader.problem(), leader.final());
}

std::shared_ptr<Posterior> posterior_of_cells(const Outcome& leader) {
  FinishedFit cells = leader.final();
  cells.of_bodies = false;
  return std::make_shared<LaplacePosterior>(leader.problem(), cells);
}

std::shared_ptr<Posterior> posterior_with_factors(const Outcome& leader,
                                                  const std::vector<Measurement>& measurements) {
  if (leader.posterior) return leader.posterior;
  Problem problem = leader.problem();
  for (Index set = 0; set < length(measurements); ++set)
    problem.data[set].likelihood =
        nuisance_likelihood(measurements[set], common_factor(or_zero(measurements[set].values), 1));
  return std::make_shared<LaplacePosterior>(problem, leader.final());
}

Spread spread_of(const Posterior& posterior, const Outcome& leader, double q_min,
                 const DrawSettings& settings) {
  const Posterior::Draws draws = posterior.draws(posterior.trial_points(), settings);
  const Mask support = support_of(draws.center, q_min);
  double miss = 0, error = 0;
  for_each_draw(draws, settings.count, [&](const Image& drawn) {
    miss += (1 - iou(support, support_of(drawn, q_min))) / as_real(settings.count);
    error += error_of(draws.center, drawn) / as_real(settings.count);
  });
  // A squared error of the contrast is about the share of the support that is wrong.
  const double grid = grid_error(leader);
  return {std::hypot(miss, leader.has(Ingredient::dielectric) ? square(grid) : grid), error};
}

Uncertainty error_bars(Posterior& posterior, const Report& report, double q_min,
                       const PhysicalScale& scale, std::uint64_t seed) {
  const Outcome& leader = *report.leader();
  while (posterior.learn_more()) {
  }
  const double miss = spread_of(posterior, leader, q_min, {careful_draws}).miss,
               widening =
                   1 + widening_at_limit * square(std::min(miss / decided_miss, widest_miss));
  const Posterior::Draws draws =
      with_rival(posterior.draws(leader.problem().pixels, {draw_count, seed, 1, widening}), report);
  const Image& center = draws.center;
  const auto physical = [&](const Image& image) {
    return scale.values_of(contrast_of(image), image.band_contrast, image.conducting);
  };
  const auto density = [&](const Image& image) -> Vector {
    return image.density.size() == center.density.size() ? image.density
                                                         : Vector::Ones(center.density.size());
  };
  Deviation real(physical(center).real), loss(physical(center).loss), densities(center.density);
  const ComplexVector contrast = contrast_of(center);
  Vector squares = Vector::Zero(contrast.size()), inside = squares;
  std::vector<double> errors;
  for_each_draw(draws, draw_count, [&](const Image& drawn) {
    if (length(errors) % draws_a_report == 0)
      report_progress("drawing the error bars", as_real(length(errors)) / draw_count);
    errors.push_back(error_of(center, drawn));
    squares += (contrast_of(drawn) - contrast).cwiseAbs2();
    inside += support_of(drawn, q_min).cast<double>();
    const PhysicalScale::Values values = physical(drawn);
    real.add(values.real);
    loss.add(values.loss);
    densities.add(density(drawn));
  });
  std::sort(errors.begin(), errors.end());

  Uncertainty bars{(squares / draw_count).cwiseSqrt(), inside / draw_count,
                   std::hypot(errors[bounded_draws], grid_error(leader))};
  bars.density_std = densities.result();
  if (scale.kind() == WaveKind::sound) {
    bars.speed_std = real.result();
    bars.attenuation_std = loss.result();
  } else if (scale.kind() != WaveKind::unspecified) {
    bars.permittivity_std = real.result();
    bars.conductivity_std = loss.result();
  }
  return bars;
}

} // namespace monoscat
