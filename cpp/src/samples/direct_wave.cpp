#include "samples/direct_wave.hpp"

#include "runtime/numbers.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

/// A shadow is the direct wave negated. That of a body which fills the ring correlates by 0.7.
constexpr double direct_correlation = 0.85;

/// The samples and the direct wave, weighted, and both zero where either is unknown.
std::pair<ComplexMatrix, ComplexMatrix> compared(Measurement data, const ComplexMatrix& wave) {
  data.values = wave.array().isNaN().select(wave, data.values);
  const WeightedSamples samples = weighted_samples(data);
  return {samples.values, samples.weigh(wave.array().isNaN().select(Complex(0), wave))};
}

} // namespace

ComplexMatrix direct_wave(const Experiment& experiment) {
  ComplexMatrix wave =
      experiment.background->direct_wave(experiment.k, experiment.sources, experiment.receivers);
  for (const auto [receiver, source] : transceivers_of(experiment))
    wave(receiver, source) = infinity;
  return wave.array().abs2().isFinite().select(wave, Complex(std::nan("")));
}

ComplexMatrix incident_part(const Measurement& data) {
  if (data.receivers.far) return ComplexMatrix::Zero(data.values.rows(), data.values.cols());
  if (data.recording.reference.size() > 0 && data.recording.calibration != Calibration::reference)
    return data.recording.reference;
  return direct_wave(data);
}

std::optional<Measurement> less_direct_wave(const Measurement& data) {
  if (data.receivers.far || !data.certain.factor) return std::nullopt;
  const ComplexMatrix direct = direct_wave(data);
  const auto [samples, wave] = compared(data, direct);
  if (!((samples - wave).norm() < samples.norm())) return std::nullopt;
  Measurement scattered = data;
  scattered.values -= direct;
  return scattered;
}

bool resembles_direct_wave(const Measurement& data) {
  if (data.receivers.far) return false;
  const auto [samples, wave] = compared(data, direct_wave(data));
  return std::max(std::abs(wave.conjugate().cwiseProduct(samples).sum()),
                  std::abs(wave.cwiseProduct(samples).sum())) >
         direct_correlation * samples.norm() * wave.norm();
}

} // namespace monoscat
