#include "examine/noise.hpp"

#include "multipole/radius.hpp"
#include "runtime/numbers.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// Samples that no scatterer fits to this misfit are not calibrated to it either.
constexpr double calibrated_misfit = 0.01;

/// Errors that are alike at neighbouring receivers come from the rig, and mostly look like part of
/// a scatterer. Above this correlation, and so many of its standard deviations, the whole of them
/// is taken to be a multiple of what shows. A right fit of laboratory data leaves up to 1.7 times.
constexpr double rig_correlation = 0.15, correlation_deviations = 3, hidden_error_factor = 2.5;
/// More would pass the misfit of a wrong image.
constexpr double largest_systematic_error = 0.15;

/// A stated level stands if it gives this share of the noise that shows. One is a spectral norm and
/// the other a mean, so they agree only roughly.
constexpr double least_stated_share = 0.8;

/// Other conventions are tried, at some cost, where a complete far field's unitarity defect is so
/// many times its noise and above the least; or where its noise is this large.
constexpr double suspect_noise_ratio = 2.5, least_suspect_defect = 1e-3, suspect_noise = 0.05;

/// proved_share of a completion's error counts as proved, unless its misfit is below exact_misfit.
/// The rest is the uncertainty of what was filled in.
constexpr double proved_share = 0.3, exact_misfit = 1e-3;
/// The share of a completion's misfit and gain that shows in the modes that give the radius.
constexpr double mode_noise_share = 0.2;

/// The fewest reciprocal pairs from which the noise is estimated. They give it to about 4%.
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

Noise noise_of_far_field(const Measurement& data, const Reading& reading) {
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
      std::nullopt, noise,
      std::hypot(systematic ? systematic_error(data, shown) : 0, beyond / typical_sample(data))};
}

/// It takes no fit at any size, and spikes do not count. Unset where few samples were measured both
/// ways. The square of a complex Gaussian number has a median of log(2) times its mean.
std::optional<double> reciprocal_noise(const Measurement& data) {
  std::vector<double> squares;
  for (const Complex difference : reciprocal_differences(data))
    squares.push_back(std::norm(difference));
  if (length(squares) < fewest_pairs) return std::nullopt;
  return std::sqrt(median(std::move(squares)) / (2 * std::log(2.0)));
}

} // namespace

NoiseEstimate noise_left_by(const SymmetricFit& fit, const Measurement& data) {
  const double noise = fit.noise * mean_scale(data),
               systematic = comes_from_the_rig(fit.residual, data.receivers)
                                ? systematic_error(data, noise)
                                : 0;
  return {{std::nullopt, noise, systematic, !(fit.misfit < calibrated_misfit)}, fit.misfit};
}

std::optional<NoiseEstimate> estimate_noise(const Measurement& data,
                                            const std::optional<Reading>& reading,
                                            const std::optional<Enclosure>& enclosure) {
  if (reading)
    return reading->wave_fit ? noise_left_by(reading->wave_fit->fit, data)
                             : NoiseEstimate{noise_of_far_field(data, *reading)};
  if (enclosure && can_fit_waves(data, *enclosure, Accuracy::noise_only))
    if (const WaveFit waves = fit_waves(data, enclosure, Accuracy::noise_only); waves.shows_noise)
      return noise_left_by(waves.fit, data);
  const std::optional<double> noise = reciprocal_noise(data);
  if (!noise) return std::nullopt;
  return NoiseEstimate{
      {std::nullopt, *noise, 0, *noise >= calibrated_misfit * typical_sample(data)}};
}

Measurement with_noise_estimate(Measurement data, const Noise& estimate) {
  if (data.noise.per_sample == 0) data.noise.per_sample = estimate.per_sample;
  if (data.noise.systematic == 0) data.noise.systematic = estimate.systematic;
  data.noise.inexact_gain = data.noise.inexact_gain || estimate.inexact_gain;
  return data;
}

ShownNoise noise_of(const Reading& reading) {
  const Defects& defects = reading.defects;
  if (!reading.wave_fit) {
    const double proved = defects.reciprocity.value_or(0), estimated = defects.noise_level();
    return {estimated, proved, proved > 0 ? proved : estimated,
            defects.unitarity >
                    std::max(suspect_noise_ratio * proved, least_suspect_defect * defects.size) ||
                proved > suspect_noise * defects.size};
  }
  const double misfit = reading.wave_fit->fit.misfit, estimated = reading.far_field.noise_level();
  return {estimated, misfit > exact_misfit ? proved_share * estimated : 0,
          mode_noise_share * (misfit * defects.size + defects.gain), true};
}

double scatterer_radius(const Reading& reading) {
  return estimate_radius(reading.far_field, noise_of(reading).in_modes);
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
