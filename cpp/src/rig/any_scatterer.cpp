#include "rig/any_scatterer.hpp"

#include "runtime/numbers.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// The cost of each complex degree of freedom. By chance it gains 1, and 2 where the errors of
/// reciprocal samples are alike.
constexpr double freedom_price = 2.5;
/// An enclosure shrinks by the factor `narrowing` a step, until its score is clearly_worse times
/// the best.
constexpr double narrowing = 1.2, clearly_worse = 1.3;

} // namespace

AnyScatterer fit_any_scatterer(const Measurement& data, const Enclosure& enclosure,
                               const std::optional<Nuisance>& nuisance, double noise) {
  Measurement unweighted = data;
  unweighted.sources.weights = unweighted.receivers.weights = {};
  const Matrix measured = measured_mask(data);
  std::optional<NuisanceFit> slack;
  std::function<ComplexMatrix(const ComplexMatrix&)> rest_of;
  if (nuisance)
    rest_of = [&fit = slack.emplace(*nuisance, measured, noise)](const ComplexMatrix& residual) {
      return fit.rest_of(residual);
    };
  AnyScatterer found{
      fit_waves_in(unweighted, {data, enclosure}, Accuracy::noise_only, rest_of), {}, 0};
  if (slack)
    found.change = slack->change_for(
        weighted_values(unweighted) -
        found.waves.samples(found.fit.coefficients, data.sources, data.receivers));
  found.score = square(found.fit.misfit) *
                std::exp(freedom_price * (found.fit.used + found.fit.lent) / measured.sum());
  return found;
}

AnyScatterer fit_tightly(const Measurement& data, Enclosure enclosure,
                         const std::optional<Nuisance>& nuisance, double noise, double tie) {
  AnyScatterer best = fit_any_scatterer(data, enclosure, nuisance, noise);
  double least = best.score;
  enclosure = best.waves.enclosure();
  while (data.k.real() * (enclosure.radius /= narrowing) >= 1) {
    AnyScatterer tighter = fit_any_scatterer(data, enclosure, nuisance, noise);
    if (!(tighter.score < clearly_worse * least)) break;
    least = std::min(least, tighter.score);
    if (tighter.score <= tie * least) best = std::move(tighter);
  }
  return best;
}

} // namespace monoscat
