#include "examine/magnitudes.hpp"

#include "runtime/require.hpp"
#include "samples/direct_wave.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// Each takes its phases from the waves of the last, as by R. Gerchberg and W. Saxton, Optik 35
/// (1972) 237.
constexpr int phase_rounds = 3;

bool is_real(const ComplexMatrix& samples) { return or_zero(samples).imag().isZero(0); }

} // namespace

void require_phases_to_calibrate(const Measurement& data) {
  require(has_measured_reference(data) && !is_real(data.recording.reference),
          "from magnitudes alone, the antennas or a factor can be fitted only to a complex "
          "reference: give one, or use another calibration");
}

Magnitudes::Magnitudes(const Measurement& data)
    : signal(without_zeros(data)), direct(incident_part(data)) {
  require(!data.receivers.far, "magnitudes alone need receivers with positions: in the far field "
                               "they do not show where the object is");
  require(data.certain.factor,
          "magnitudes alone need a known factor: give a reference to calibrate "
          "them with, in place of the calibration 'fit'");
  const bool bare = data.recording.reference.size() == 0 && is_real(data.values);
  require(!bare || or_zero(data.values).real().minCoeff() >= 0,
          "the samples are real, but some are negative, so they are no magnitudes");
  const ComplexMatrix total = bare ? signal.values : signal.values + direct;
  if (is_real(direct)) direct = direct.cwiseAbs().cwiseProduct(phases_of(direct_wave(data)));
  signal.values = (total.cwiseAbs() - direct.cwiseAbs()).cast<Complex>();
  signal.recording.reference = signal.recording.calibrator_values = {};
  signal.recording.calibrator = nullptr;
  signal.recording.calibration = Calibration::none;
  direct = or_zero(direct);
  require_data(signal, std::nullopt);
}

ComplexMatrix Magnitudes::phases(const ComplexMatrix& scattered) const {
  return phases_of(direct + scattered);
}

ComplexMatrix Magnitudes::with_phases(const ComplexMatrix& phases) const {
  return or_zero((signal.values + direct.cwiseAbs()).cwiseProduct(phases) - direct);
}

Measurement Magnitudes::retrieved(const ComplexMatrix& scattered) const {
  Measurement data = signal;
  data.values = signal.values.array().isNaN().select(signal.values, with_phases(phases(scattered)));
  return data;
}

NoiseEstimate Magnitudes::unexplained(const ComplexMatrix& scattered, const Grid& region) const {
  const OutgoingWaves waves(signal, enclosure_of(region));
  ComplexMatrix field = scattered;
  SymmetricFit fit;
  for (int round = 0; round < phase_rounds; ++round) {
    const ComplexMatrix along = phases(field);
    fit = fit_waves_in(retrieved(field), waves, Accuracy::noise_only,
                       [&](const ComplexMatrix& residual) { return part_along(along, residual); })
              .fit;
    field = waves.samples(fit.coefficients, signal.sources, signal.receivers);
    fit.residual = along.conjugate().cwiseProduct(fit.residual);
  }
  // The fit counts complex errors, of which a magnitude shows one part.
  fit.noise /= std::sqrt(2.0);
  fit.misfit = fit.residual.norm() * mean_scale(signal) / weighted_values(signal).norm();
  return noise_left_by(fit, signal);
}

} // namespace monoscat
