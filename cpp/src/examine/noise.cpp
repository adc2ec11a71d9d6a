#include "examine/noise.hpp"

#include "multipole/radius.hpp"
#include "runtime/numbers.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// Samples that no scatterer fits to this misfit are not calibrated to it either.
constexpr double calibrated_misfit = 0.01;

/// Errors with a structure come from the rig, and mostly look like part of a scatterer. So the
/// search allows for this multiple of what shows. A right fit of laboratory data leaves up to 1.7
/// times.
constexpr double hidden_error_factor = 2.5;
/// More would pass the misfit of a wrong image.
constexpr double largest_systematic_error = 0.15;

/// All that shows is allowed for up to this, so that the search does not chase it with artefacts.
constexpr double largest_structure = 0.35;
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

/// From errors of this size in one weighted sample, of whose energy a share has no structure.
Noise split_errors(const Measurement& data, double size, double share) {
  if (share == 1) return {std::nullopt, size};
  const double relative = size / typical_sample(data);
  const double hidden = std::min(hidden_error_factor * relative, largest_systematic_error);
  // No model will take up the errors that a rig is known to leave, so the search must bear them as
  // noise.
  if (data.certain.rig_errors) return {std::nullopt, size, hidden};
  return {std::nullopt, size * std::sqrt(share),
          std::max(hidden, std::min(relative, largest_structure) * std::sqrt(1 - share))};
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
  const Ports receivers{true, rule.vectors(), {}};
  double size = from_level(reading.defects.noise_level()), share = 1;
  if (const auto errors = unreciprocated(far_field);
      errors && reading.defects.reciprocity == reading.defects.noise_level()) {
    // All samples together tell the noise better than the spectral norm does.
    size = scale * errors->norm() /
           std::sqrt(as_real(std::max<Index>(errors->size() - rule.size(), 1)));
    share = unstructured_share(*errors, receivers);
  } else {
    // Only the balance of energy shows these errors. They are noise only as far as the samples
    // themselves have a part without structure.
    const ComplexMatrix f = far_field.operator_matrix();
    const double most =
        square(scale) * unstructured_share(f, receivers) * f.squaredNorm() / as_real(f.size());
    share = std::min(most / square(size), 1 - epsilon);
  }
  Noise noise = split_errors(data, size, share);
  // The verdict must allow for all the noise that shows, also where a stated level stands.
  if (const double stated = from_level(data.noise.level.value_or(0));
      stated > least_stated_share * noise.per_sample) {
    const double beyond = std::max(square(noise.per_sample) - square(stated), 0.0);
    noise.systematic = std::hypot(noise.systematic, std::sqrt(beyond) / typical_sample(data));
    noise.per_sample = stated;
  }
  return noise;
}

NoiseEstimate noise_of_waves(const WaveFit& waves, const Measurement& data) {
  return noise_left_by(waves.fit, data, [&](const ComplexMatrix& noise) {
    SymmetricProblem problem = waves.waves.problem(without_copies(data));
    problem.samples += waves.fit.residual +
                       waves.fit.noise * std::sqrt(problem.measured.sum()) * noise.normalized();
    return fit_iteratively(problem).residual;
  });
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

NoiseEstimate noise_left_by(const SymmetricFit& fit, const Measurement& data,
                            const Projection::Leftover& leftover) {
  Noise noise =
      split_errors(data, fit.noise * mean_scale(data),
                   unstructured_share(fit.residual, data.receivers, {fit.used, leftover}));
  noise.inexact_gain = !(fit.misfit < calibrated_misfit);
  return {noise, fit.misfit};
}

std::optional<NoiseEstimate> estimate_noise(const Measurement& data,
                                            const std::optional<Reading>& reading,
                                            const std::optional<Enclosure>& enclosure) {
  if (reading)
    return reading->wave_fit ? noise_of_waves(*reading->wave_fit, data)
                             : NoiseEstimate{noise_of_far_field(data, *reading)};
  if (enclosure && can_fit_waves(data, *enclosure, Accuracy::noise_only))
    if (const WaveFit waves = fit_waves(data, enclosure, Accuracy::noise_only); waves.shows_noise)
      return noise_of_waves(waves, data);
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
