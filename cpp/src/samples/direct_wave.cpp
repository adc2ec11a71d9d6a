#include "samples/direct_wave.hpp"

#include "experiment/patterns.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"
#include "special/bessel.hpp"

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

ComplexVector arriving_orders(const Experiment& experiment, const ComplexVector& pattern,
                              Index receiver, Index source, Index highest) {
  const auto point = [](const Antennas& side, Index i) {
    return Complex(side.coordinates(i, 0), side.coordinates(i, 1));
  };
  const Complex place = point(experiment.receivers, receiver),
                from = point(experiment.sources, source);
  if (!experiment.sources.far) return radiated(pattern, highest, experiment.k, place - from);
  const Complex value = wave_factor(experiment.k * dot(place, from));
  return ComplexVector::NullaryExpr(
      2 * highest + 1, [&](Index i) { return value * cis(as_real(i - highest) * std::arg(from)); });
}

ComplexMatrix direct_wave(const Experiment& experiment) {
  const Antennas &sources = experiment.sources, &receivers = experiment.receivers;
  const auto sample = [&](Index receiver, Index source) -> Complex {
    if (has_patterns(sources) || has_patterns(receivers)) {
      const ComplexVector pattern = facing(pattern_of(receivers, receiver));
      return shaped(pattern, arriving_orders(experiment, pattern_of(sources, source), receiver,
                                             source, highest_order(pattern)))(0);
    }
    const auto place = receivers.coordinates.row(receiver), from = sources.coordinates.row(source);
    if (sources.far) return wave_factor(experiment.k * place.dot(from));
    return fundamental_solution(experiment.k, (place - from).norm(), experiment.dimension());
  };
  MaskMatrix together = MaskMatrix::Zero(experiment.receiver_count(), experiment.source_count());
  for (const auto [receiver, source] : transceivers_of(experiment))
    together(receiver, source) = true;
  return ComplexMatrix::NullaryExpr(together.rows(), together.cols(), [&](Index i, Index j) {
    const Complex value = together(i, j) ? infinity : sample(i, j);
    return std::isfinite(std::norm(value)) ? value : std::nan("");
  });
}

ComplexMatrix incident_part(const Measurement& data) {
  if (data.receivers.far) return ComplexMatrix::Zero(data.values.rows(), data.values.cols());
  if (data.reference.size() > 0 && data.calibration != Calibration::reference)
    return data.reference;
  return direct_wave(data);
}

std::optional<Measurement> less_direct_wave(const Measurement& data) {
  if (data.receivers.far || !data.factor_known) return std::nullopt;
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
