// The monotonicity relation holds between any two real contrasts, with Re(S_0^H (F - F_0)) in place
// of Re F: R. Griesmaier and B. Harrach, SIAM J. Appl. Math. 78 (2018) 2533.
#include "examine/change.hpp"

#include "examine/bad_samples.hpp"
#include "examine/noise.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/require.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

#include <monoscat/samples/identities.hpp>

namespace monoscat {
namespace {

/// Noise alone stays below this multiple of its expected spectral norm, whose size is estimated.
constexpr double noise_margin = 1.25;
/// A difference below this share of the known object's samples is only rounding.
constexpr double rounding = 1e-10;
/// The share of the change that a fit may leave, for the error of the fields in the known object.
constexpr double field_error = 0.04;
/// The share of a simulated baseline that it may leave, since no description of an object is exact.
constexpr double description_error = 0.02;
/// The balance of energy shows a common gain if that leaves this share of its defect.
constexpr double balanced_share = 0.5;
constexpr int balancing_steps = 6;

Complex factor_to(const ComplexMatrix& simulated, const Measurement& measured) {
  const ComplexMatrix model = weighted_samples(measured).weigh(simulated);
  const Complex factor =
      model.squaredNorm() / model.conjugate().cwiseProduct(weighted_values(measured)).sum();
  require(std::isnormal(std::abs(factor)),
          "samples of unknown factor need a known object that scatters, to compare them with");
  return factor;
}

double mismatch_of(const Measurement& baseline, const ComplexMatrix& simulated, double noise) {
  const ComplexMatrix model = weighted_samples(baseline).weigh(simulated),
                      values = weighted_values(baseline);
  const double excess =
      (values - model).squaredNorm() - square(noise) * as_real(measured_count(baseline));
  return excess > 0 ? std::sqrt(excess) / std::max(model.norm(), values.norm()) : 0;
}

/// A difference keeps no balance of energy, so only reciprocity shows its noise.
double shown_level(const Reading& difference, const Measurement& data,
                   const Measurement* baseline) {
  if (difference.defects.reciprocity) return *difference.defects.reciprocity;
  double level = 0;
  for (const Measurement* part : {&data, baseline})
    if (const auto whole = part != nullptr ? as_far_field(*part) : std::nullopt)
      level = std::hypot(level, whole->noise_level());
  return level;
}

/// The gain of the data that keeps I + i gamma R nearest to unitary, where R is the relative change
/// and B what a gain adds to it. It is 1 unless that removes most of the defect.
Complex balancing_gain(const ComplexMatrix& r, const ComplexMatrix& b, double gamma) {
  const auto lost = [](const ComplexMatrix& m) -> ComplexMatrix {
    return imaginary_unit * (m - m.adjoint());
  };
  const auto defect = [&](Complex gain) -> ComplexMatrix {
    const ComplexMatrix steady = (r + b) / gain - b;
    return lost(steady) + gamma * complex_gram(steady);
  };
  const ComplexMatrix by_size = lost(b), by_phase = lost(imaginary_unit * b);
  Complex gain = 1;
  for (int step = 0; step < balancing_steps; ++step) {
    const ComplexMatrix left = defect(gain);
    gain *= std::exp(Complex(inner(by_size, left) / by_size.squaredNorm(),
                             inner(by_phase, left) / by_phase.squaredNorm()));
  }
  return std::abs(gain - 1.0) < largest_drift &&
                 defect(gain).norm() < balanced_share * defect(1).norm()
             ? gain
             : 1;
}

void set_relative(Change& change, const KnownModel& known, const FarField& difference, double level,
                  double model_error) {
  const Directions& rule = difference.directions();
  const ComplexMatrix samples = known.simulate(samples_of(difference)).samples;
  const ComplexMatrix f = FarField(difference.k(), rule, samples).operator_matrix();
  const double gamma = unitarity_constant(difference.k(), rule.dimension());
  const auto relative_to_known = [&](const ComplexMatrix& m) -> ComplexMatrix {
    return m - Complex(0, gamma) * complex_product(f, m, Form::adjoint_left);
  };
  ComplexMatrix relative = relative_to_known(difference.operator_matrix());
  if (change.common_gain && change.significant && !known.absorbs) {
    const ComplexMatrix whole = relative_to_known(f);
    change.balancing_gain = balancing_gain(relative, whole, gamma);
    relative = (relative - (change.balancing_gain - 1.0) * whole) / change.balancing_gain;
  }
  const Vector unweight = rule.weights().cwiseSqrt().cwiseInverse();
  change.relative.emplace(difference.k(), rule,
                          unweight.asDiagonal() * relative * unweight.asDiagonal(),
                          level + (model_error > 0 ? model_error * spectral_norm(f) : 0));
}

/// A null baseline is simulated. The directions of a complete far field must be its own.
Change find_change(const KnownModel& known, Measurement data, const Measurement* baseline,
                   const Grid& box, const std::optional<Directions>& directions) {
  const Illumination simulated = known.simulate(data);
  Change change{data};
  std::optional<Measurement> measured;
  if (baseline != nullptr) measured = *baseline;
  if (measured && !weighted_values(*measured).isZero(0)) {
    Screening screened = screen({*measured}, enclosure_of(box)).front();
    measured = std::move(screened.data);
    change.doubt_of_baseline = screened.doubt;
  }
  if (!data.certain.factor) {
    change.factor = factor_to(simulated.samples, measured.value_or(data));
    scale_samples(data, change.factor);
    data.certain.factor = true;
    if (measured) scale_samples(*measured, change.factor);
  }
  if (measured) {
    change.mismatch = mismatch_of(*measured, simulated.samples, data.noise.per_sample);
    // A direct wave in both drops out, and is no error of the object's description.
    if (const std::optional<Measurement> scattered = less_direct_wave(*measured))
      change.mismatch = std::min(*change.mismatch,
                                 mismatch_of(*scattered, simulated.samples, data.noise.per_sample));
    const ComplexMatrix wave = drifting_wave(data, *measured);
    change.drift = find_drift(data, measured->values, wave, enclosure_of(box));
    if (change.drift)
      data.values = change.drift->values;
    else
      change.common_gain = common_drift(data, measured->values, wave);
  }

  Measurement& difference = change.difference = data;
  difference.values -= measured ? measured->values : simulated.samples;
  require(measured_count(difference) > 0, "the baseline has none of the data's samples");
  const ComplexMatrix values = weighted_values(difference),
                      whole = weighted_samples(difference).weigh(simulated.samples);
  const std::optional<double> other = measured ? measured->noise.level : 0.0;
  const bool stated = data.noise.level && other;
  double level = std::hypot(data.noise.level.value_or(0), other.value_or(0));
  difference.noise.level = level;

  // The errors of the known object are allowed for below.
  difference.certain.rig_errors = true;
  // Errors that data and baseline share drop out, so the noise is estimated from the difference
  // itself.
  std::optional<FarField> far_field = as_far_field(difference);
  std::optional<Reading> reading;
  const bool blank = values.norm() <= rounding * whole.norm();
  if (blank) {
    if (directions)
      far_field.emplace(data.k.real(), *directions,
                        ComplexMatrix::Zero(directions->size(), directions->size()));
  } else if (far_field) {
    reading = reading_of(*far_field, enclosure_of(box).center, false);
    if (!stated)
      level = std::max(level, shown_level(*reading, data, measured ? &*measured : nullptr));
    difference.noise.level = level;
  } else if (directions) {
    reading = read_as_far_field(difference, enclosure_of(box), Accuracy::full, directions);
    far_field = reading->about_origin();
    if (!stated) level = std::max(level, reading->far_field.noise_level());
  }
  const NoiseEstimate errors =
      blank ? NoiseEstimate()
            : estimate_noise(difference, reading, enclosure_of(box))
                  .value_or(
                      NoiseEstimate{{{}, data.noise.per_sample * (measured ? std::sqrt(2.0) : 1)}});
  if (reading && reading->wave_fit) change.completion_misfit = errors.misfit;
  difference.noise.per_sample = errors.noise.per_sample;
  const double model_error = measured ? 0 : simulated.error;
  if (!blank) {
    difference.noise.systematic =
        std::hypot(errors.noise.systematic, field_error + change.mismatch.value_or(0),
                   measured ? 0 : (model_error + description_error) * whole.norm() / values.norm());
    // m x n errors of size s have a spectral norm near s (sqrt(m) + sqrt(n)).
    const Matrix mask = measured_mask(difference);
    const double noise = difference.noise.per_sample * (std::sqrt(mask.rowwise().sum().maxCoeff()) +
                                                        std::sqrt(mask.colwise().sum().maxCoeff()));
    const double size = spectral_norm(values), known_size = spectral_norm(whole);
    change.significant = size > noise_margin * noise + model_error * known_size;
    if (measured && change.significant && change.common_gain &&
        spectral_norm(weighted_samples(difference)
                          .weigh(or_zero(change.common_gain->values - measured->values))) <=
            noise_margin * noise) {
      change.significant = false;
      change.drift = change.common_gain;
    }
    change.share = size / std::max(known_size, size);
  }
  if (directions && far_field) set_relative(change, known, *far_field, level, model_error);
  return change;
}

} // namespace

std::vector<Change> find_changes(const KnownModel& known, const Examined& examined,
                                 const Grid& box) {
  const std::optional<FarField> far_field = examined.whole_far_field();
  std::vector<Change> changes;
  changes.reserve(examined.measurements.size());
  for (Index set = 0; set < length(examined.measurements); ++set) {
    const bool relative = set == 0 && far_field && is_linear(examined.lowest(), known);
    changes.push_back(
        find_change(known, examined.measurements[set],
                    examined.baselines.empty() ? nullptr : &examined.baselines[set], box,
                    relative ? std::optional(far_field->directions()) : std::nullopt));
  }
  return changes;
}

} // namespace monoscat
