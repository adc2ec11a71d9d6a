#include "fit/problem/likelihood.hpp"

#include "linalg/hermitian.hpp"
#include "runtime/numbers.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// An error in the gain costs this share of what it would cost as a misfit.
constexpr double gain_stiffness = 0.1;
/// For a free gain: just enough to hold it where the samples do not.
constexpr double free_stiffness = 3e-4;
/// An error in the gain up to this is no reason to doubt a fit.
constexpr double usual_gain_error = 0.25;
/// As a share of the samples. The rig must not move freely to suit the error of a model's cells.
constexpr double least_rig_noise = 0.005;

/// A likelihood of weighted samples that are scaled to the norm 1.
class Normalized : public Likelihood {
public:
  Normalized(const Measurement& data, bool exact_gain)
      : samples_(weighted_samples(data).normalized()), errors_(errors_of(data, exact_gain)) {}

  const Matrix& measured() const override { return samples_.measured; }
  SampleErrors errors() const override { return errors_; }

protected:
  Comparison comparison(double squared_misfit, ComplexMatrix shown, ComplexMatrix residual,
                        Curvature curvature, Complex gain = 1, double excused = 0) const {
    return {squared_misfit,
            excused,
            gain,
            std::move(shown),
            samples_.receiver_scales,
            gain * samples_.source_scales,
            std::move(residual),
            std::move(curvature)};
  }

  WeightedSamples samples_;
  SampleErrors errors_;
};

class GaussianLikelihood final : public Normalized {
public:
  GaussianLikelihood(const Measurement& data, std::optional<GainPrior> gain)
      : Normalized(data, !gain), gain_(gain) {
    if (errors_.count < data.values.size())
      mask_ = std::make_shared<const SingleMatrix>(samples_.measured.cast<Single>());
  }

  Comparison compare(const ComplexMatrix& modelled) const override {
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
    return comparison(squared_misfit, gain * modelled, std::move(model), std::move(curvature), gain,
                      excused);
  }

private:
  std::optional<GainPrior> gain_;
  /// Null where no sample is missing.
  std::shared_ptr<const SingleMatrix> mask_;
};

class NuisanceLikelihood final : public Normalized {
public:
  NuisanceLikelihood(const Measurement& data, const Nuisance& nuisance)
      : Normalized(data, !data.noise.inexact_gain),
        fit_(std::make_shared<const NuisanceFit>(nuisance, samples_.scales(),
                                                 std::hypot(errors_.noise, least_rig_noise) /
                                                     std::sqrt(as_real(errors_.count)))) {}

  Comparison compare(const ComplexMatrix& modelled) const override {
    const ComplexMatrix whole = samples_.weigh(modelled) - samples_.values,
                        effect = fit_->effect_of(fit_->change_for(whole));
    ComplexMatrix residual = whole - samples_.weigh(effect);
    const double squared_misfit = inner(whole, residual);
    return comparison(
        squared_misfit, modelled - effect, std::move(residual),
        [fit = fit_, mask = samples_.measured](const SingleMatrix& change) -> SingleMatrix {
          return fit->rest_of(change.cast<Complex>().cwiseProduct(mask)).cast<Single>();
        });
  }

private:
  std::shared_ptr<const NuisanceFit> fit_;
};

class MagnitudeLikelihood final : public Normalized {
public:
  explicit MagnitudeLikelihood(const Magnitudes& data)
      : Normalized(data.signal, true), data_(data) {
    // Two real samples say as much as a complex one.
    errors_.count = (errors_.count + 1) / 2;
  }

  Comparison compare(const ComplexMatrix& modelled) const override {
    const ComplexMatrix phases = data_.phases(modelled);
    ComplexMatrix residual = samples_.weigh(modelled - data_.with_phases(phases));
    const double squared_misfit = residual.squaredNorm();
    return comparison(squared_misfit, modelled, std::move(residual),
                      [along = SingleMatrix(phases.cwiseProduct(samples_.measured).cast<Single>())](
                          const SingleMatrix& change) { return part_along(along, change); });
  }

private:
  Magnitudes data_;
};

} // namespace

std::shared_ptr<const Likelihood> gaussian_likelihood(const Measurement& data,
                                                      std::optional<GainPrior> gain) {
  return std::make_shared<GaussianLikelihood>(data, gain);
}

std::shared_ptr<const Likelihood> nuisance_likelihood(const Measurement& data,
                                                      const Nuisance& nuisance) {
  return std::make_shared<NuisanceLikelihood>(data, nuisance);
}

std::shared_ptr<const Likelihood> magnitude_likelihood(const Magnitudes& data) {
  return std::make_shared<MagnitudeLikelihood>(data);
}

} // namespace monoscat
