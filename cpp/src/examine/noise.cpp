#include "examine/noise.hpp"

#include "multipole/outliers.hpp"
#include "runtime/numbers.hpp"
#include "samples/centering.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// No region that the refinement takes in 2D needs more, unless it is a long thin strip. In 3D the
/// time grows as the fourth power.
Index max_order(int dimension) { return dimension == 2 ? 200 : 25; }

/// Errors that are alike at neighbouring receivers come from the rig, and mostly look like part of
/// a scatterer. Above this correlation, and so many of its standard deviations, the whole of them
/// is taken to be a multiple of what shows. A right fit of laboratory data leaves up to 1.7 times.
constexpr double rig_correlation = 0.15, correlation_deviations = 3, hidden_error_factor = 2.5;
/// More would pass the misfit of a wrong image.
constexpr double largest_systematic_error = 0.15;

/// A stated level stands if it gives this share of the noise that shows. One is a spectral norm and
/// the other a mean, so they agree only roughly.
constexpr double least_stated_share = 0.8;

/// So many reciprocal pairs give the noise to about 4%.
constexpr Index fewest_pairs = 300;

bool comes_from_the_rig(const ComplexMatrix& errors, const Ports& receivers) {
  double overlap = 0;
  for (Index i = 0; i < errors.rows(); ++i) {
    Vector distances =
        (receivers.coordinates.rowwise() - receivers.coordinates.row(i)).rowwise().squaredNorm();
    distances(i) = infinity;
    Index nearest = 0;
    distances.minCoeff(&nearest);
    overlap += errors.row(i).dot(errors.row(nearest)).real();
  }
  const double deviation = 1 / std::sqrt(as_real(errors.size()));
  return overlap > (rig_correlation + correlation_deviations * deviation) * errors.squaredNorm();
}

/// From an error of this size in one weighted sample.
double systematic_error(const Measurement& data, double sample_error) {
  return std::min(hidden_error_factor * sample_error / typical_sample(data),
                  largest_systematic_error);
}

/// The root mean square of what turns the samples of these ports into far-field ones.
double far_field_factor(const Experiment& experiment, const Ports& ports, const Vector& center) {
  if (ports.far) return 1;
  const ComplexMatrix fields =
      experiment.background->fields(experiment.k, {false, ports.coordinates}, center.transpose());
  return std::sqrt(fields.cwiseAbs2().cwiseInverse().mean());
}

} // namespace

Unexplained unexplained_by(const SymmetricFit& fit, const Measurement& data) {
  const double noise = fit.noise * mean_scale(data);
  return {fit.misfit, noise,
          comes_from_the_rig(fit.residual, data.receivers) ? systematic_error(data, noise) : 0};
}

Unexplained unexplained_in(const Measurement& data, const Reading& reading) {
  if (reading.expansion) return unexplained_by(reading.expansion->fit, data);
  // The reading's own far field may have been thinned.
  const FarField far_field =
      as_far_field(centered_on(data, reading.center)).value_or(reading.far_field);
  const Directions& rule = far_field.directions();
  // Even angles may have come without their weights, which the far field has.
  const double scale = data.sources.weights.size() > 0 ? 1 : 1 / rule.weights()(0);
  const auto from_level = [&](double level) {
    return scale * sample_noise_of({data.k.real(), rule, far_field.u_inf(), level});
  };
  double shown = from_level(reading.defects.noise_level());
  bool systematic = true;
  // Errors that only the energy balance shows are reciprocal, and so are not independent.
  if (const auto errors = unreciprocated(far_field);
      errors && reading.defects.reciprocity == reading.defects.noise_level()) {
    // All samples together tell the noise better than the spectral norm does.
    shown = scale * errors->norm() /
            std::sqrt(as_real(std::max<Index>(errors->size() - rule.size(), 1)));
    systematic = comes_from_the_rig(*errors, {true, rule.vectors(), {}});
  }
  // The verdict must allow for all the noise that shows, also where a stated level stands.
  const double stated = from_level(data.noise.level.value_or(0));
  const double noise = stated > least_stated_share * shown ? stated : shown;
  const double beyond = std::sqrt(std::max(square(shown) - square(noise), 0.0));
  return {
      0, noise,
      std::hypot(systematic ? systematic_error(data, shown) : 0, beyond / typical_sample(data))};
}

std::optional<Unexplained> find_unexplained(const Measurement& data, const Grid& grid) {
  const OutgoingWaves waves(data, enclosure_of(grid));
  if (waves.highest_order() > max_order(data.dimension())) return std::nullopt;
  const Measurement distinct = without_copies(data);
  SymmetricFit fit = fit_iteratively(waves.problem(distinct));
  if (const auto tight = shows_noise(fit, distinct) ? std::nullopt : narrowed(distinct, waves))
    fit = fit_iteratively(tight->problem(distinct));
  return shows_noise(fit, distinct) ? std::optional(unexplained_by(fit, data)) : std::nullopt;
}

// The square of a complex Gaussian number has a median of log(2) times its mean.
std::optional<double> reciprocal_noise(const Measurement& data) {
  std::vector<double> squares;
  for (const Complex difference : reciprocal_differences(data))
    squares.push_back(std::norm(difference));
  if (length(squares) < fewest_pairs) return std::nullopt;
  return std::sqrt(median(std::move(squares)) / (2 * std::log(2.0)));
}

double relative_noise(const std::vector<Measurement>& series) {
  double squares = 0;
  for (const Measurement& data : series)
    if (data.noise.per_sample > 0) squares += square(data.noise.per_sample / typical_sample(data));
  return std::sqrt(squares / as_real(length(series)));
}

double equivalent_noise_level(const Measurement& data, const Grid& grid) {
  const double far_noise = data.noise.per_sample / mean_scale(data) *
                           far_field_factor(data, data.sources, enclosure_of(grid).center) *
                           far_field_factor(data, data.receivers, enclosure_of(grid).center);
  // m x n errors of size s have a spectral norm near s (sqrt(m) + sqrt(n)).
  const double sphere = 2 * pi * (grid.dimension() - 1);
  return sphere * far_noise *
         (1 / std::sqrt(as_real(data.values.rows())) + 1 / std::sqrt(as_real(data.values.cols())));
}

} // namespace monoscat
