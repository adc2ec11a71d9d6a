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
/// They are first sought in what no scatterer explains within this share of the enclosure's radius.
/// Waves from near the antennas could pass for any gains.
constexpr double inner_share = 0.6;
/// The waves have taken up part of the gains by then, so their first spread is widened by this
/// factor.
constexpr double first_margin = 2;
/// Scores within this factor are alike, and the tighter enclosure is then taken.
constexpr double tied_score = 1.07;
/// The spread of a common factor that no direct wave fixes. A thousand samples still move it freely
/// by a few percent, but an empty image cannot explain them.
constexpr double common_spread = 2e-3;
/// Without a larger field to act on, gains must lower the score to this share. They would take up a
/// part of any error.
constexpr double unanchored_score = 0.4;
/// Errors below this share of the difference change no image.
constexpr double harmless_share = 0.003;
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

  const double noise = first_noise * typical_sample(difference);
  const ComplexMatrix total = data.values + wave;
  const NuisanceFit alone(gain_nuisance(total, 1), measured_mask(difference), noise);
  // Gains that vary smoothly act much as a scatterer does, so a fit of both would inflate their
  // spread. The spread is that of what no scatterer within the radius can explain.
  const auto spread_beyond = [&](double radius) -> std::optional<double> {
    const ComplexMatrix left =
        fit_any_scatterer(difference, {enclosure.center, radius}, std::nullopt, noise).fit.residual;
    if (left.norm() < harmless_share * values.norm() ||
        alone.rest_of(left).squaredNorm() >= (1 - suspect_ratio * chance) * left.squaredNorm())
      return std::nullopt;
    return spread_of(alone.change_for(left));
  };
  const std::optional<double> at_first =
      spread_beyond(inner_share * clear_of_ports(data, enclosure).radius);
  if (!at_first) return std::nullopt;
  // With the samples themselves in the slopes, gains of zero would explain them all.
  const AnyScatterer steady = fit_tightly(difference, enclosure, std::nullopt, noise);
  const ComplexMatrix modelled = total + steady.fit.residual;
  // Where no larger field fixes them, smooth gains could move the scatterer into any tighter
  // enclosure.
  const bool anchored = !(wave + before).isZero(0);
  const auto gains_within = [&](double spread) {
    Nuisance gains = gain_nuisance(modelled, spread);
    if (!anchored)
      hold_common_factor(gains, or_zero(modelled), measured_mask(difference), common_spread);
    return gains;
  };
  const auto fit_with = [&](const Nuisance& gains, double sample_noise, double tie) {
    return anchored ? fit_tightly(difference, enclosure, gains, sample_noise, tie)
                    : fit_any_scatterer(difference, enclosure, gains, sample_noise);
  };
  const AnyScatterer loose = fit_with(gains_within(first_margin * *at_first),
                                      std::min(noise, steady.fit.noise), tied_score);
  const std::optional<double> spread = spread_beyond(loose.waves.enclosure().radius);
  if (!spread) return std::nullopt;
  // No scatterer looks like a direct wave, so with that alone the spread is not inflated.
  const Nuisance nuisance = gains_within(
      anchored && before.isZero(0) ? std::max(*spread, first_margin * *at_first) : *spread);
  AnyScatterer found = fit_with(nuisance, loose.fit.noise, 1);
  if (!(found.score < (anchored ? tied_score : unanchored_score) * steady.score))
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

std::optional<Drift> common_drift(const Measurement& data, const ComplexMatrix& before,
                                  const ComplexMatrix& wave) {
  const ComplexMatrix change = data.values - before,
                      field = change.array().isFinite().select(before + wave, 0);
  const Complex gain =
      1.0 + field.conjugate().cwiseProduct(or_zero(change)).sum() / field.squaredNorm();
  if (!(std::abs(gain - 1.0) < largest_drift)) return std::nullopt;
  return Drift{(data.values + wave) / gain - wave,
               ComplexMatrix::Constant(wave.rows(), wave.cols(), gain), std::abs(gain - 1.0),
               common_factor(field, largest_drift)};
}

} // namespace monoscat
