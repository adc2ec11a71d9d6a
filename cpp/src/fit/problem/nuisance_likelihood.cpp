#include "fit/problem/nuisance_likelihood.hpp"

#include "linalg/hermitian.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// As a share of the samples. The rig must not move freely to suit the error of a model's cells.
constexpr double least_noise = 0.005;

} // namespace

NuisanceLikelihood::NuisanceLikelihood(const Measurement& data, const Nuisance& nuisance)
    : samples_(weighted_samples(data).normalized()),
      errors_(errors_of(data, !data.noise.inexact_gain)),
      fit_(std::make_shared<const NuisanceFit>(nuisance, samples_.scales(),
                                               std::hypot(errors_.noise, least_noise) /
                                                   std::sqrt(as_real(errors_.count)))) {}

Comparison NuisanceLikelihood::compare(const ComplexMatrix& modelled) const {
  const ComplexMatrix whole = samples_.weigh(modelled) - samples_.values,
                      effect = fit_->effect_of(fit_->change_for(whole));
  ComplexMatrix residual = whole - samples_.weigh(effect);
  const double squared_misfit = inner(whole, residual);
  return {squared_misfit,
          0,
          1,
          modelled - effect,
          samples_.receiver_scales,
          samples_.source_scales,
          std::move(residual),
          [fit = fit_, mask = samples_.measured](const SingleMatrix& change) -> SingleMatrix {
            return fit->rest_of(change.cast<Complex>().cwiseProduct(mask)).cast<Single>();
          }};
}

} // namespace monoscat
