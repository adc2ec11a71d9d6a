// Complex samples d with Gaussian errors, from a rig with nuisance parameters s whose derivative is
// J: the least of (|model + J s - d|^2 + variance s.precision.s) / |d|^2.
#pragma once

#include "fit/problem/likelihood.hpp"
#include "samples/nuisance.hpp"
#include "samples/samples.hpp"

namespace monoscat {

class NuisanceLikelihood final : public Likelihood {
public:
  NuisanceLikelihood(const Measurement& data, const Nuisance& nuisance);

  Comparison compare(const ComplexMatrix& modelled) const override;
  const Matrix& measured() const override { return samples_.measured; }
  SampleErrors errors() const override { return errors_; }

private:
  /// Scaled to the norm 1.
  WeightedSamples samples_;
  SampleErrors errors_;
  std::shared_ptr<const NuisanceFit> fit_;
};

} // namespace monoscat
