// Complex samples d with Gaussian errors, and perhaps a gain g that is not quite known:
//   |g model - d|^2 / |d|^2 + stiffness |g / expected - 1|^2.
// The gain is eliminated as in G. Golub and V. Pereyra, SIAM J. Numer. Anal. 10 (1973) 413.
#pragma once

#include "fit/problem/likelihood.hpp"
#include "samples/samples.hpp"

#include <memory>

namespace monoscat {

struct GainPrior {
  /// The factor on the model that the samples are expected to have.
  Complex expected = 1;
  /// Whether the gain may lie anywhere, and not only near that.
  bool free = false;
};

class GaussianLikelihood final : public Likelihood {
public:
  /// Without a prior for it, the gain is 1.
  GaussianLikelihood(const Measurement& data, std::optional<GainPrior> gain);

  Comparison compare(const ComplexMatrix& modelled) const override;
  const Matrix& measured() const override { return samples_.measured; }
  SampleErrors errors() const override { return errors_; }

private:
  /// Scaled to the norm 1.
  WeightedSamples samples_;
  SampleErrors errors_;
  std::optional<GainPrior> gain_;
  /// Null where no sample is missing.
  std::shared_ptr<const SingleMatrix> mask_;
};

} // namespace monoscat
