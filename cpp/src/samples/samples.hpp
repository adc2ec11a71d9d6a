// A measurement's checks, its weights, and whether it is a complete far field.
#pragma once

#include "experiment/experiment.hpp"

#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// Refuses a measurement that is inconsistent, or has no samples.
void require_measurement(const Measurement& data);
/// Refuses samples that are all zero or missing.
void require_signal(const ComplexMatrix& values);
/// Runs require_measurement and require_signal, and refuses a region that does not suit the ports.
void require_data(const Measurement& data, const std::optional<Grid>& grid);

/// Checks each measurement, and sorts them from the lowest wave number up.
std::vector<Measurement> by_wave_number(std::vector<Measurement> series);

/// A simulation's samples, whose conventions and polarisation are certain.
Measurement simulated_measurement(const Experiment& experiment, ComplexMatrix samples);
inline std::vector<Experiment> experiments_of(const std::vector<Measurement>& measurements) {
  return {measurements.begin(), measurements.end()};
}

/// Whether the far field of a lossless object must conserve energy. A body may absorb less than a
/// lossy host, and samples of unknown size show no energy.
inline bool has_energy_balance(const Measurement& data) {
  return is_uniform(data) && data.k.imag() == 0 && data.certain.factor;
}

inline bool has_measured_reference(const Measurement& data) {
  return data.recording.reference.size() > 0 && data.recording.reference_measured;
}

/// Whether the bodies are likely to have another density than the host.
inline bool expects_density(const Measurement& data) {
  return !data.certain.equal_density.value_or(data.wave_kind != WaveKind::sound);
}

/// With their noise figures and their reference.
void scale_samples(Measurement& data, Complex factor);

/// The roots of the weights.
Vector scales_of(const Ports& antennas);
/// The factor on a sample of mean weight.
double mean_scale(const Measurement& data);
/// 1 where measured, else 0.
Matrix measured_mask(const Measurement& data);
Index measured_count(const Measurement& data);
/// Zero where not measured.
ComplexMatrix weighted_values(const Measurement& data);
/// The root mean square of the weighted samples.
double typical_sample(const Measurement& data);

/// The samples of a measurement as a fit compares them, apart from its experiment.
struct WeightedSamples {
  /// Zero where not measured.
  ComplexMatrix values;
  /// 1 where measured, else 0.
  Matrix measured;
  /// The roots of the antennas' weights.
  Vector receiver_scales, source_scales;

  /// Other samples, weighted and masked as the values are.
  ComplexMatrix weigh(const ComplexMatrix& samples) const;
  /// What that multiplies each sample by.
  Matrix scales() const;
  /// With values of the norm 1, and scales to match.
  WeightedSamples normalized() const;
};
WeightedSamples weighted_samples(const Measurement& data);

/// If both sides are the directions of one quadrature rule: the samples with the rule's weights,
/// and the receivers in the order of the sources. Even angles need no weights to be a rule.
std::optional<Measurement> on_common_rule(const Measurement& data);
/// Unset unless every pair of one rule has a sample.
std::optional<FarField> as_far_field(const Measurement& data);
FarField with_noise_level(const FarField& data, double level);
/// Like to_measurement, but it leaves the sample noise to be estimated.
Measurement samples_of(const FarField& data);
/// The spectral norm of N x N independent errors of size 1.
double level_of_unit_noise(Index count);
/// The size of N x N independent errors whose spectral norm is the noise level.
double sample_noise_of(const FarField& data);

/// With the origin moved to this point. The origin is arbitrary, so data are examined about the
/// centre of their region or of their rig.
Measurement centered_on(Measurement data, const Vector& center);
FarField centered_on(const FarField& data, const Vector& center);

} // namespace monoscat
