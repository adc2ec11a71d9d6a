#include "rig/drift.hpp"

#include "multipole/wave_fit.hpp"
#include "rig/any_scatterer.hpp"
#include "runtime/numbers.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// Gains are looked into if alone they explain this many times their share by chance.
constexpr double suspect_ratio = 2;
/// The drifted gains must lower the score by this factor.
constexpr double clear_gain = 1.05;
/// The first guess of the noise, as a share of the difference.
constexpr double first_noise = 0.05;
/// Each linearises the gains about the last.
constexpr int rounds = 3;
/// The most receivers and sources together. The time grows as their cube.
constexpr Index most_channels = 1024;

/// The unknowns are the complex logarithms of the receivers' gains, and then of the sources'.
Nuisance gain_nuisance(const ComplexMatrix& total, double spread) {
  const Index count = 2 * (total.rows() + total.cols());
  Nuisance nuisance{SampleDerivatives(count), Matrix::Identity(count, count) / square(spread)};
  for (Index sample = 0; sample < total.size(); ++sample, nuisance.derivatives.next_sample()) {
    if (!std::isfinite(std::norm(total(sample)))) continue;
    for (const Index channel : {sample % total.rows(), total.rows() + sample / total.rows()}) {
      nuisance.derivatives.add(2 * channel, total(sample));
      nuisance.derivatives.add(2 * channel + 1, imaginary_unit * total(sample));
    }
  }
  return nuisance;
}

double spread_of(const Vector& logarithms) {
  return std::sqrt(2 * logarithms.squaredNorm() / as_real(logarithms.size()));
}

ComplexMatrix factors_of(const Vector& logarithms, Index rows) {
  const ComplexVector gains =
      Eigen::Map<const ComplexVector>(reinterpret_cast<const Complex*>(logarithms.data()),
                                      logarithms.size() / 2)
          .array()
          .exp();
  return gains.head(rows).lazyProduct(gains.tail(gains.size() - rows).transpose());
}

} // namespace

// Where each has a reference of its own, the direct wave has left with its drift.
ComplexMatrix drifting_wave(const Measurement& data, const Measurement& baseline) {
  const bool apart = has_measured_reference(data) && has_measured_reference(baseline) &&
                     or_zero(data.recording.reference) != or_zero(baseline.recording.reference);
  return (apart ? 0 : 1) * or_zero(incident_part(data));
}

std::optional<Drift> find_drift(const Measurement& data, const ComplexMatrix& before,
                                const ComplexMatrix& wave, const Enclosure& enclosure) {
  Measurement difference = data;
  difference.values -= before;
  difference.sources.weights = difference.receivers.weights = {};
  const Index channels = data.values.rows() + data.values.cols();
  const double chance = as_real(channels) / as_real(measured_count(difference));
  const ComplexMatrix values = weighted_values(difference);
  if (channels > most_channels || !(suspect_ratio * chance < 1) || values.isZero(0) ||
      !can_fit_waves(data, enclosure, Accuracy::rough))
    return std::nullopt;

  const ComplexMatrix total = data.values + wave;
  const double noise = first_noise * typical_sample(difference);
  const NuisanceFit alone(gain_nuisance(total, 1), measured_mask(difference), noise);
  const auto spread_shown_by = [&](const ComplexMatrix& samples) -> std::optional<double> {
    if (alone.rest_of(samples).squaredNorm() >=
        (1 - suspect_ratio * chance) * samples.squaredNorm())
      return std::nullopt;
    return spread_of(alone.change_for(samples));
  };
  const std::optional<double> at_most = spread_shown_by(values);
  if (!at_most) return std::nullopt;

  // Gains that vary smoothly act much as a flaw does, so a fit of both would inflate their spread.
  // It only finds where the flaw lies. The spread is that of what no flaw there can explain.
  const AnyScatterer loose =
      fit_tightly(difference, enclosure, gain_nuisance(total, *at_most), noise);
  const std::optional<double> spread = spread_shown_by(
      fit_any_scatterer(difference, loose.waves.enclosure(), std::nullopt, noise).fit.residual);
  if (!spread) return std::nullopt;
  const Nuisance nuisance = gain_nuisance(total, *spread);
  AnyScatterer found = fit_tightly(difference, enclosure, nuisance, loose.fit.noise);
  if (!(clear_gain * found.score < fit_tightly(difference, enclosure, std::nullopt, noise).score))
    return std::nullopt;

  for (int round = 1;; ++round) {
    const Vector& logarithms = found.change;
    const ComplexMatrix factors = factors_of(logarithms, wave.rows()),
                        corrected = total.cwiseQuotient(factors) - wave;
    if (round == rounds) return Drift{corrected, factors, spread_of(logarithms), nuisance};
    // With the drift so far put back to first order, so that the prior is about no drift at all.
    difference.values = corrected - before +
                        nuisance.derivatives.apply(logarithms).reshaped(wave.rows(), wave.cols());
    found = fit_any_scatterer(difference, found.waves.enclosure(), nuisance, found.fit.noise);
  }
}

} // namespace monoscat
