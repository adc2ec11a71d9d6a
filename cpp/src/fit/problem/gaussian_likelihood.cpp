#include "fit/problem/gaussian_likelihood.hpp"

#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// An error in the gain costs this share of what it would cost as a misfit.
constexpr double gain_stiffness = 0.1;
/// For a free gain: just enough to hold it where the samples do not.
constexpr double free_stiffness = 3e-4;
/// An error in the gain up to this is no reason to doubt a fit.
constexpr double usual_gain_error = 0.25;

} // namespace

GaussianLikelihood::GaussianLikelihood(const Measurement& data, std::optional<GainPrior> gain)
    : samples_(weighted_samples(data).normalized()), errors_(errors_of(data, !gain)), gain_(gain) {
  if (errors_.count < data.values.size())
    mask_ = std::make_shared<const SingleMatrix>(samples_.measured.cast<Single>());
}

Comparison GaussianLikelihood::compare(const ComplexMatrix& modelled) const {
  const ComplexMatrix& data = samples_.values;
  ComplexMatrix model = samples_.weigh(modelled);
  Complex gain = 1;
  double cost = 0, excused = 0;
  // The direction of the weighted samples that the gain can take up.
  SingleMatrix slack;
  if (gain_) {
    const double stiffness = gain_->free ? free_stiffness : gain_stiffness;
    model *= gain_->expected;
    const double weight = model.squaredNorm() + stiffness;
    const Complex relative = (model.conjugate().cwiseProduct(data).sum() + stiffness) / weight;
    gain = gain_->expected * relative;
    cost = stiffness * std::norm(relative - 1.0);
    excused = std::min(cost, stiffness * square(usual_gain_error));
    slack = (model / std::sqrt(weight)).cast<Single>();
    model *= relative;
  }
  model -= data;

  Curvature curvature;
  if (mask_ || gain_)
    curvature = [mask = mask_, slack = std::move(slack)](const SingleMatrix& change) {
      SingleMatrix kept = mask ? SingleMatrix(change.cwiseProduct(*mask)) : change;
      if (slack.size() > 0) kept -= slack.conjugate().cwiseProduct(kept).sum() * slack;
      return kept;
    };
  const double squared_misfit = model.squaredNorm() + cost;
  return {squared_misfit,
          excused,
          gain,
          gain * modelled,
          samples_.receiver_scales,
          gain * samples_.source_scales,
          std::move(model),
          std::move(curvature)};
}

} // namespace monoscat
