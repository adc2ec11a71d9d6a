#include "multipole/reading.hpp"

#include "linalg/dense.hpp"
#include "samples/samples.hpp"
#include "special/harmonics.hpp"

namespace monoscat {
namespace {

/// The orders that are tried grow by this factor from the first.
constexpr double order_growth = 1.3;
constexpr Index first_order = 6;
/// Above this share of the directions, thinning saves too little.
constexpr double largest_share = 0.7;
/// An order is enough if the next gains no more than so many times the noise's energy, or this
/// share of the data's.
constexpr double thinning_noise_margin = 1.5, negligible_energy = 1e-10;

Directions rule_for(int dimension, Index order) {
  return dimension == 2 ? Directions::circle(2 * order + 2) : Directions::gauss_sphere(order);
}

/// With the roots of the weights, so that they are orthonormal where the rule is exact.
ComplexMatrix harmonics_on(const Directions& rule, Index order) {
  const int dimension = rule.dimension();
  ComplexMatrix columns(rule.size(), harmonic_count(dimension, order));
  for (Index i = 0; i < rule.size(); ++i) {
    Eigen::Vector3d unit = Eigen::Vector3d::Zero();
    unit.head(dimension) = rule.vectors().row(i);
    Index next = 0;
    for_each_harmonic(unit, dimension, order, [&](Index, double value) {
      columns(i, next++) = std::sqrt(rule.weights()(i)) * value;
    });
  }
  return columns.colwise().normalized();
}

} // namespace

FarField Reading::about_origin() const { return centered_on(far_field, -center); }

Reading reading_of(const FarField& data, const Vector& center, bool energy_balance) {
  const FarField centered = centered_on(data, center);
  return {centered, defects_of(centered, energy_balance), std::nullopt, center};
}

Reading reading_of(const WaveFit& wave_fit, bool energy_balance,
                   const std::optional<Directions>& directions) {
  const Vector& center = wave_fit.waves.enclosure().center;
  Reading reading = reading_of(
      wave_fit.completion(directions ? *directions : wave_fit.directions(center)).far_field, center,
      energy_balance);
  reading.wave_fit = wave_fit;
  return reading;
}

Reading read_as_far_field(const Measurement& data, const std::optional<Enclosure>& enclosure,
                          Accuracy accuracy, const std::optional<Directions>& directions) {
  if (const std::optional<FarField> whole = as_far_field(data))
    return reading_of(*whole, center_of(data, enclosure), has_energy_balance(data));
  return reading_of(fit_waves(data, enclosure, accuracy), has_energy_balance(data), directions);
}

std::optional<Reading> read_thinned(const FarField& about_origin, const Vector& center,
                                    bool energy_balance, Index least_directions) {
  const FarField data = centered_on(about_origin, center);
  const Directions& given = data.directions();
  const int dimension = given.dimension();
  const std::optional<ComplexMatrix> errors = unreciprocated(data);
  if (!errors) return std::nullopt;
  const ComplexMatrix f = data.operator_matrix();
  const double variance = errors->squaredNorm() / as_real(f.size());
  double kept_before = 0, entries_before = 0;
  for (Index order = first_order;; order = ceil_index(order_growth * as_real(order))) {
    if (as_real(dimension == 2 ? 2 * order + 2 : 2 * harmonic_count(3, order)) >
        largest_share * as_real(given.size()))
      return std::nullopt;
    const ComplexMatrix harmonics = harmonics_on(given, order);
    if (!complex_gram(harmonics).isIdentity(1e-6)) return std::nullopt;
    const ComplexMatrix coefficients = congruence(harmonics, f);
    const double kept = coefficients.squaredNorm(), entries = as_real(coefficients.size());
    const auto is_noise = [&](double energy, double count) {
      return energy <=
             thinning_noise_margin * variance * count + negligible_energy * f.squaredNorm();
    };
    // The noise of all that is left would hide a weak tail, so the last orders must show none.
    if (const Directions rule = rule_for(dimension, order);
        rule.size() >= least_directions && is_noise(kept - kept_before, entries - entries_before) &&
        is_noise(f.squaredNorm() - kept, as_real(f.size()) - entries)) {
      const ComplexMatrix values =
          rule.weights().cwiseSqrt().cwiseInverse().asDiagonal() * harmonics_on(rule, order);
      const FarField thinned(data.k(), rule, congruence(values.adjoint(), coefficients),
                             data.given_noise_level(), data.polarization());
      Defects defects = defects_of(thinned, energy_balance);
      defects.reciprocity = std::max(defects.reciprocity.value_or(0),
                                     std::sqrt(variance) * level_of_unit_noise(given.size()));
      return Reading{thinned, defects, std::nullopt, center};
    }
    kept_before = kept;
    entries_before = entries;
  }
}

} // namespace monoscat
