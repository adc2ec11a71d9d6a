#include "data/expansion.hpp"

#include "data/defects.hpp"
#include "data/samples.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The normal matrix has 280 MB at this order, and the time grows as its sixth power.
constexpr Index max_order = 45;

/// The search tries k R = 1, and then so many disks, each wider by the factor.
constexpr int max_widenings = 10;
constexpr double widening = 1.4;
/// A disk is too small if it leaves this many times the least noise.
constexpr double excess_noise = 1.5;
/// The search ends at a fit that is exact; or at one that is fair, two widenings past the best.
constexpr double exact_misfit = 1e-6, fair_misfit = 0.4, overshoot = 1.9;

Expansion expand_in(const Measurement& data, Enclosure enclosure) {
  const CylindricalWaves waves(data, enclosure);
  require(waves.highest_order() <= max_order, "the region needs cylindrical waves up to order ",
          waves.highest_order(), ", past the limit of ", max_order,
          ": use a smaller region or a lower frequency, and check the units");
  return {waves, fit_directly(waves.problem(data))};
}

/// Too small a disk fits with huge waves, and too large a one leaves many undetermined.
double far_field_error(const Expansion& expansion) {
  const FarField far_field = expansion.completion().far_field;
  const Defects defects = defects_of(far_field);
  return far_field.noise_level() + defects.gain + expansion.fit.misfit * defects.size;
}

Expansion expand_about_origin(const Measurement& data) {
  std::vector<Expansion> tried;
  std::vector<double> errors;
  double least_noise = infinity;
  for (int step = 0;; ++step) {
    const double radius = std::pow(widening, step) / data.k;
    const Expansion& last = tried.emplace_back(expand_in(data, {0, radius}));
    errors.push_back(far_field_error(last));
    least_noise = std::min(least_noise, last.fit.noise);
    Index best = -1;
    for (Index i = 0; i <= step; ++i)
      if (!(tried[i].fit.noise > excess_noise * least_noise) &&
          (best < 0 || errors[i] < errors[best]))
        best = i;
    const bool at_antennas = last.waves.enclosure().radius < radius;
    const bool well_past =
        last.fit.misfit < fair_misfit && radius > overshoot * tried[best].waves.enclosure().radius;
    if (step == max_widenings || at_antennas || last.fit.misfit < exact_misfit || well_past)
      return tried[best];
  }
}

} // namespace

Completion Expansion::completion(const std::optional<Directions>& directions) const {
  const Enclosure& disk = waves.enclosure();
  const Directions rule =
      directions ? *directions : directions_for(waves.k(), disk.radius + std::abs(disk.center));
  // The error's Frobenius norm is shared by some orders. Over n of them, a random matrix has a
  // spectral norm of 2 / sqrt(n) times that.
  const Vector energies = waves.weights().cwiseAbs2();
  const double frobenius = 2 * pi * std::sqrt(energies.dot(fit.variances.lazyProduct(energies)));
  const double orders = square(energies.sum()) / energies.squaredNorm();
  return {FarField(waves.k(), rule, waves.far_field(fit.coefficients, rule),
                   2 * frobenius / std::sqrt(orders)),
          fit.misfit, fit.noise};
}

bool can_expand(const Measurement& data, const Grid& grid) {
  return dimension_of(data) == 2 &&
         CylindricalWaves(data, enclosure_of(grid)).highest_order() <= max_order;
}

Expansion expand(const Measurement& data, const std::optional<Enclosure>& enclosure) {
  return enclosure ? expand_in(data, *enclosure) : expand_about_origin(data);
}

Completion complete(const Measurement& data, const CompletionSettings& settings,
                    const Progress& progress) {
  const ProgressScope scope(progress);
  require_data(data, settings.grid);
  return expand(data, enclosure_of(settings.grid)).completion(settings.directions);
}

} // namespace monoscat
