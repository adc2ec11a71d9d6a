#include "fit/problem/errors.hpp"

#include "runtime/numbers.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// A right fit leaves the noise's misfit times this, for the error of its estimate.
constexpr double noise_margin = 1.08;
/// The same for samples with an inexact gain, whose noise is harder to estimate.
constexpr double inexact_gain_margin = 1.25;
/// Where the gain is in doubt so are the antennas, and only this share of the noise averages out.
constexpr double inexact_gain_independence = 0.5;
/// What a coarse grid may add to that. Less would search on after a right fit.
constexpr double coarse_model_error = 0.03;
/// A fit that leaves half of the energy is poor whatever the noise.
constexpr double largest_allowed_misfit = 0.7;

// A richer image also fits some of the errors. One point is a fall of the squared misfit by the sum
// of the next three.
/// In variances of one sample.
constexpr double significant_variances = 100;
/// As a share of the squared misfit above the noise.
constexpr double significant_share = 0.3;
/// As a misfit, for the model's own error.
constexpr double significant_misfit = 0.01;

} // namespace

SampleErrors errors_of(const Measurement& data, bool exact_gain) {
  return {data.noise.per_sample / typical_sample(data), data.noise.systematic, exact_gain,
          measured_count(data)};
}

ErrorModel::ErrorModel(const std::vector<SampleErrors>& sets) {
  const double count = as_real(length(sets));
  for (const SampleErrors& set : sets) {
    samples_ += set.count;
    squared_noise_ += square(set.noise) / count;
    squared_rig_ += square(set.rig) / count;
    independent_ += (set.exact_gain ? 1 : inexact_gain_independence) * square(set.noise) / count;
    squared_allowed_ += (square((set.exact_gain ? noise_margin : inexact_gain_margin) * set.noise) +
                         square(set.rig) + square(fine_model_error)) /
                        count;
  }
}

double ErrorModel::noise() const { return std::sqrt(squared_noise_); }

double ErrorModel::allowed() const {
  return std::min(std::sqrt(squared_allowed_), largest_allowed_misfit);
}

double ErrorModel::allowed_without_rig() const {
  return std::sqrt(squared_allowed_ - squared_rig_);
}

double ErrorModel::allowed_when_coarse() const { return std::hypot(allowed(), coarse_model_error); }

bool ErrorModel::drowns_the_signal() const { return noise() > largest_allowed_misfit; }

SplitMisfit ErrorModel::split(double squared_misfit) const {
  const double independent = std::min(independent_, squared_misfit);
  return {independent, squared_misfit - independent, independent / as_real(samples_)};
}

SplitMisfit ErrorModel::split_as_shown(double squared_misfit) const {
  ErrorModel shown = *this;
  shown.independent_ = squared_noise_;
  return shown.split(squared_misfit);
}

double ErrorModel::hoped_when_fine(double squared_misfit) const {
  return std::max(squared_misfit - square(coarse_model_error), split(squared_misfit).independent);
}

// Linear up to the noise, as for Gaussian errors of known size. Beyond it the size of the errors is
// not known, and marginalising over it gives a logarithm.
double ErrorModel::whitened(double squared_misfit) const {
  const double scale =
      (significant_variances * independent_ / as_real(samples_) + square(significant_misfit)) /
      significant_share;
  const double excess = (squared_misfit - independent_) / scale;
  return (excess < 0 ? excess : std::log1p(excess)) / -std::log1p(-significant_share);
}

} // namespace monoscat
