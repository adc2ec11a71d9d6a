#include "multipole/wave_fit.hpp"

#include "runtime/require.hpp"
#include "samples/defects.hpp"
#include "samples/missing.hpp"
#include "samples/random_errors.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// In 2D the normal matrix has 280 MB at this order, and the time grows as its sixth power. In 3D
/// there are too many waves for that matrix, and a higher order needs too many directions.
Index max_order(int dimension) { return dimension == 2 ? 45 : 21; }

/// Past this, a rough fit in 2D iterates. It stops at the second order, or sooner where the
/// antennas are too few to test so many waves.
constexpr Index quick_order = 20, max_rough_order = 200;

Index order_limit(const Measurement& data, Accuracy accuracy) {
  // In 3D the time of a fit for the noise grows as the fourth power of its order.
  if (accuracy == Accuracy::noise_only) return data.dimension() == 2 ? max_rough_order : 25;
  const Index full = max_order(data.dimension());
  if (accuracy == Accuracy::full || data.dimension() == 3) return full;
  return std::clamp(std::max(data.values.rows(), data.values.cols()), full, max_rough_order);
}

/// The search tries k R = 1, and then wider disks by this factor, up to the limit.
constexpr double widening = 1.4;
/// A disk is too small if it leaves this many times the least noise.
constexpr double excess_noise = 1.5;
/// A wider one must gain this factor. Ever wider ones gain a little, by filling gaps with less.
constexpr double clear_gain = 1.3;
/// The search ends at a fit that is exact; or at one that is fair, two widenings past the best.
constexpr double exact_misfit = 1e-6, fair_misfit = 0.4, overshoot = 1.9;

/// The share of the samples' degrees of freedom that a fit must leave. With fewer, its noise comes
/// from the weights of the waves, and not from the data.
constexpr double least_spare_share = 0.2;
/// An enclosure shrinks by the factor `narrowing` a step, until it predicts worse than the best one
/// by worse_prediction. It predicts held_out_share of the samples, which it has not seen.
constexpr double narrowing = 1.15, worse_prediction = 2, held_out_share = 0.15;
/// A far field with no more gaps than this share is well filled by a rough fit.
constexpr double few_gaps = 0.15;

/// Too small a disk fits with huge waves, and too large a one leaves many undetermined.
double far_field_error(const Measurement& data, const WaveFit& wave_fit) {
  const FarField far_field =
      wave_fit.completion(wave_fit.directions(wave_fit.waves.enclosure().center)).far_field;
  const Defects defects = defects_of(far_field, data.certain.factor);
  return far_field.noise_level() + defects.gain + wave_fit.fit.misfit * defects.size;
}

bool has_settled(const std::vector<WaveFit>& tried, Index step) {
  return step > 0 && tried[step].fit.misfit < fair_misfit &&
         tried[step - 1].fit.noise < clear_gain * tried[step].fit.noise;
}

bool has_few_gaps(const Measurement& data) {
  return as_real(measured_count(data)) >= (1 - few_gaps) * as_real(data.values.size()) &&
         on_common_rule(data);
}

/// The enclosure about the same centre, and no wider, that best predicts samples which it has not
/// seen. Unset if that is the given one.
std::optional<OutgoingWaves> narrowed(const Measurement& data, const OutgoingWaves& waves) {
  UniformNumbers uniform(0);
  const Matrix held_out = measured_mask(data).unaryExpr(
      [&](double measured) { return (1 + uniform()) / 2 < held_out_share ? measured : 0; });
  std::optional<OutgoingWaves> best;
  double least_error = infinity;
  Enclosure enclosure = waves.enclosure();
  for (int step = 0; data.k.real() * enclosure.radius >= 1; ++step, enclosure.radius /= narrowing) {
    const OutgoingWaves tried(data, enclosure);
    const double error = prediction_error(tried.problem(data), held_out);
    if (error > worse_prediction * least_error) break;
    if (error < least_error && step > 0) best = tried;
    least_error = std::min(least_error, error);
  }
  return best;
}

} // namespace

WaveFit fit_waves_in(const Measurement& data, const OutgoingWaves& waves, Accuracy accuracy,
                     std::function<ComplexMatrix(const ComplexMatrix&)> rest_of) {
  const Index limit = order_limit(data, accuracy);
  require(waves.highest_order() <= limit, "the region needs waves up to order ",
          waves.highest_order(), ", past the limit of ", limit,
          ": use a smaller region or a lower frequency, and check the units");
  SymmetricProblem problem = waves.problem(data);
  problem.rest_of = std::move(rest_of);
  const bool completes = accuracy != Accuracy::noise_only,
             direct = completes && waves.dimension() == 2 &&
                      (accuracy == Accuracy::full || waves.highest_order() <= quick_order);
  const SymmetricFit fit = direct ? fit_directly(problem) : fit_iteratively(problem, completes);
  return {waves, fit, fit.used <= (1 - least_spare_share) * problem.measured.sum()};
}

WaveFit fit_waves_about(const Measurement& all_data, const Vector& center) {
  const Measurement data = without_copies(all_data);
  std::vector<WaveFit> tried;
  std::vector<double> errors;
  std::optional<OutgoingWaves> waves(std::in_place, data, Enclosure{center, 1 / data.k.real()});
  double least_noise = infinity;
  Index best = -1;
  for (int step = 0;; ++step) {
    const double radius = waves->enclosure().radius;
    const WaveFit& last = tried.emplace_back(fit_waves_in(data, *waves, Accuracy::rough));
    errors.push_back(far_field_error(data, last));
    // Once the noise has settled, a fit that passes through it is no sign of a wider scatterer.
    if (last.fit.saturated && has_settled(tried, step - 1)) return tried[best];
    least_noise = std::min(least_noise, last.fit.noise);
    best = -1;
    for (Index i = 0; i <= step; ++i)
      if (!(tried[i].fit.noise > excess_noise * least_noise) &&
          (best < 0 || clear_gain * errors[i] < errors[best]))
        best = i;
    const bool well_past =
        last.fit.misfit < fair_misfit && radius > overshoot * tried[best].waves.enclosure().radius;
    waves = widened(data, last.waves);
    if (!waves || last.fit.misfit < exact_misfit || well_past) return tried[best];
  }
}

Directions WaveFit::directions(const Vector& center) const {
  const Enclosure& own = waves.enclosure();
  return waves.directions(given_radius.value_or(own.radius) + (own.center - center).norm());
}

Completion WaveFit::completion(const Directions& directions) const {
  // The error's Frobenius norm is shared by some orders. Over n of them, a random matrix has a
  // spectral norm of 2 / sqrt(n) times that.
  const Vector energies = waves.weights().cwiseAbs2();
  const double frobenius = 2 * pi * (waves.dimension() - 1) *
                           std::sqrt(energies.dot(fit.variances.lazyProduct(energies)));
  const double orders = square(energies.sum()) / energies.squaredNorm();
  return {waves.far_field(fit.coefficients, directions, 2 * frobenius / std::sqrt(orders)),
          fit.misfit, fit.noise};
}

bool can_fit_waves(const Measurement& data, const Enclosure& enclosure, Accuracy accuracy) {
  return has_outgoing_waves(data) &&
         OutgoingWaves(data, enclosure).highest_order() <= order_limit(data, accuracy);
}

std::optional<OutgoingWaves> widened(const Measurement& data, const OutgoingWaves& waves) {
  const Enclosure& present = waves.enclosure();
  OutgoingWaves wider(data, {present.center, widening * present.radius});
  if (wider.enclosure().radius <= present.radius ||
      !can_fit_waves(data, wider.enclosure(), Accuracy::rough))
    return std::nullopt;
  return wider;
}

WaveFit fit_waves(const Measurement& all_data, const std::optional<Enclosure>& enclosure,
                  Accuracy accuracy) {
  const Measurement data = without_copies(all_data);
  if (enclosure) {
    const OutgoingWaves waves(data, *enclosure);
    if (!can_fit_waves(data, *enclosure, accuracy) && has_few_gaps(all_data))
      accuracy = Accuracy::rough;
    WaveFit given = fit_waves_in(data, waves, accuracy);
    if (const auto tight = given.shows_noise ? std::nullopt : narrowed(data, waves))
      given = fit_waves_in(data, *tight, accuracy);
    given.given_radius = waves.enclosure().radius;
    return given;
  }
  const WaveFit found = fit_waves_about(data, rig_center(data));
  const Index order = found.waves.highest_order();
  const bool improvable = accuracy == Accuracy::full && data.dimension() == 2 &&
                          order > quick_order && order <= max_order(2);
  return improvable ? fit_waves_in(data, found.waves, accuracy) : found;
}

} // namespace monoscat
