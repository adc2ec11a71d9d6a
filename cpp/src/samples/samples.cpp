#include "samples/samples.hpp"

#include "experiment/interior.hpp"
#include "geometry/angles.hpp"
#include "runtime/require.hpp"
#include "special/bessel.hpp"

namespace monoscat {
namespace {

/// Beyond these, products of samples would overflow or vanish.
constexpr double largest_sample = 1e50, smallest_signal = 1e-100;

bool is_missing(Complex value) { return std::isnan(value.real()) || std::isnan(value.imag()); }

double largest_part(const ComplexMatrix& values) {
  double largest = 0;
  for (Index i = 0; i < values.size(); ++i)
    largest = std::fmax(largest, std::fmax(std::abs(values(i).real()), std::abs(values(i).imag())));
  return largest;
}

void require_like_values(const ComplexMatrix& other, const Measurement& data, const char* name) {
  require(other.size() == 0 ||
              (other.rows() == data.values.rows() && other.cols() == data.values.cols()),
          "the ", name, " has ", other.rows(), " x ", other.cols(),
          " samples, but the measurement has ", data.values.rows(), " x ", data.values.cols());
}

} // namespace

void require_measurement(const Measurement& data) {
  require(data.values.size() > 0, "the measurement has no samples");
  require_experiment(data, data.values.rows(), data.values.cols());
  require_non_negative(data.noise.per_sample, "the sample noise");
  require_non_negative(data.noise.systematic, "the systematic error");
  if (data.noise.level) require_non_negative(*data.noise.level, "the noise level");
  const double largest = largest_part(data.values);
  require(std::isfinite(largest), "the samples have infinite values");
  require(measured_count(data) > 0, "the samples are all NaN: nothing was measured");
  require(largest <= largest_sample, "the samples have values above ", largest_sample,
          ", which no scattered field has");
  if (data.wave_kind != WaveKind::unspecified) require_positive(data.frequency, "the frequency");
  require(data.wave_kind != WaveKind::sound || data.polarization == Polarization::tm,
          "the polarization 'te' is for electromagnetic waves, but these are sound");
  require_like_values(data.recording.reference, data, "reference");
  require_like_values(data.recording.calibrator_values, data, "calibrator");
  require((data.recording.calibrator != nullptr) == (data.recording.calibrator_values.size() > 0),
          "a calibrator needs both its object and its samples");
  require(data.recording.calibration != Calibration::antennas || !data.receivers.far,
          "the calibration 'antennas' needs receivers with positions, and these are far");
  require(data.recording.calibration != Calibration::reference || has_measured_reference(data),
          "samples that were calibrated by a reference must keep it");
}

void require_signal(const ComplexMatrix& values) {
  require(largest_part(values) > smallest_signal,
          "the data are all zero: there is no scatterer to image");
}

void require_data(const Measurement& data, const std::optional<Grid>& grid) {
  require_measurement(data);
  require_signal(data.values);
  if (grid) require_imaged_part(data, *grid);
}

std::vector<Measurement> by_wave_number(std::vector<Measurement> series) {
  require(!series.empty(), "there are no measurements");
  for (const Measurement& data : series) require_data(data, std::nullopt);
  std::stable_sort(series.begin(), series.end(),
                   [](const auto& a, const auto& b) { return a.k.real() < b.k.real(); });
  return series;
}

Measurement simulated_measurement(const Experiment& experiment, ComplexMatrix samples) {
  Measurement data{experiment, std::move(samples)};
  data.certain.time_factor = data.certain.polarization = data.certain.scale = data.certain.order =
      true;
  return data;
}

void scale_samples(Measurement& data, Complex factor) {
  data.values *= factor;
  data.recording.reference *= factor;
  data.recording.calibrator_values *= factor;
  data.noise.per_sample *= std::abs(factor);
  if (data.noise.level) *data.noise.level *= std::abs(factor);
}

Vector scales_of(const Ports& antennas) {
  if (antennas.weights.size() == 0) return Vector::Ones(antennas.count());
  return antennas.weights.cwiseSqrt();
}

double mean_scale(const Measurement& data) {
  return scales_of(data.receivers).norm() * scales_of(data.sources).norm() /
         std::sqrt(as_real(data.values.size()));
}

Matrix measured_mask(const Measurement& data) {
  return data.values.unaryExpr([](Complex value) { return is_missing(value) ? 0.0 : 1.0; });
}

Index measured_count(const Measurement& data) { return std::lround(measured_mask(data).sum()); }

ComplexMatrix weighted_values(const Measurement& data) {
  const ComplexMatrix known =
      data.values.unaryExpr([](Complex value) { return is_missing(value) ? Complex(0) : value; });
  return scales_of(data.receivers).asDiagonal() * known * scales_of(data.sources).asDiagonal();
}

double typical_sample(const Measurement& data) {
  return weighted_values(data).norm() / std::sqrt(as_real(measured_count(data)));
}

ComplexMatrix WeightedSamples::weigh(const ComplexMatrix& samples) const {
  return (receiver_scales.asDiagonal() * samples * source_scales.asDiagonal())
      .cwiseProduct(measured);
}

Matrix WeightedSamples::scales() const {
  return receiver_scales.asDiagonal() * measured * source_scales.asDiagonal();
}

WeightedSamples WeightedSamples::normalized() const {
  const double norm = values.norm();
  return {values / norm, measured, receiver_scales, source_scales / norm};
}

WeightedSamples weighted_samples(const Measurement& data) {
  return {weighted_values(data), measured_mask(data), scales_of(data.receivers),
          scales_of(data.sources)};
}

std::optional<Measurement> on_common_rule(const Measurement& data) {
  const Index count = data.values.cols();
  if (!data.sources.far || !data.receivers.far || count > Directions::max_size) return std::nullopt;
  const auto order = match_vectors(data.sources.coordinates, data.receivers.coordinates);
  if (!order || data.sources.weights.size() != data.receivers.weights.size()) return std::nullopt;
  Measurement ordered = data;
  Vector& weights = ordered.sources.weights;
  if (weights.size() == 0) {
    if (!evenly_spaced(data.sources.coordinates)) return std::nullopt;
    weights.setConstant(count, 2 * pi / as_real(count));
  } else if (!covers_sphere(weights, data.dimension()) ||
             !weights.isApprox(data.receivers.weights(*order))) {
    return std::nullopt;
  }
  ordered.receivers = ordered.sources;
  ordered.values = data.values(*order, all);
  if (data.recording.reference.size() > 0)
    ordered.recording.reference = data.recording.reference(*order, all);
  return ordered;
}

std::optional<FarField> as_far_field(const Measurement& data) {
  if (!is_uniform(data) || measured_count(data) < data.values.size()) return std::nullopt;
  const std::optional<Measurement> ordered = on_common_rule(data);
  if (!ordered) return std::nullopt;
  return FarField(data.k.real(), {ordered->sources.coordinates, ordered->sources.weights},
                  ordered->values, data.noise.level, data.polarization);
}

FarField with_noise_level(const FarField& data, double level) {
  return {data.k(), data.directions(), data.u_inf(), level, data.polarization()};
}

Measurement samples_of(const FarField& data) {
  Measurement samples{far_experiment(data.k(), data.directions(), data.polarization()),
                      data.u_inf(),
                      {data.given_noise_level()}};
  samples.doubts = data.doubts();
  return samples;
}

// 2 sqrt(N), less Tracy and Widom's mean shift.
double level_of_unit_noise(Index count) {
  const double n = as_real(count);
  return 2 * std::sqrt(n) * (1 - 0.55 / std::cbrt(n * n));
}

double sample_noise_of(const FarField& data) {
  return data.noise_level() / level_of_unit_noise(data.directions().size());
}

Measurement to_measurement(const FarField& data) {
  Measurement samples = samples_of(data);
  samples.noise.per_sample = sample_noise_of(data);
  return samples;
}

Measurement centered_on(Measurement data, const Vector& center) {
  if (center.isZero(0)) return data;
  const auto phases = [&](Ports& antennas, double sense) -> ComplexVector {
    if (antennas.far)
      return antennas.coordinates.lazyProduct(center).unaryExpr(
          [&](double path) { return wave_factor(sense * path * data.k); });
    antennas.coordinates.rowwise() -= center.transpose();
    return ComplexVector::Ones(antennas.count());
  };
  data.values =
      phases(data.receivers, 1).asDiagonal() * data.values * phases(data.sources, -1).asDiagonal();
  return data;
}

FarField centered_on(const FarField& data, const Vector& center) {
  return {data.k(), data.directions(), centered_on(samples_of(data), center).values,
          data.given_noise_level(), data.polarization()};
}

} // namespace monoscat
