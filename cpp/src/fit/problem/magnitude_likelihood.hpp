// Magnitudes m of the total field with Gaussian errors, beside a known direct wave u:
//   | |u + model| - m |^2 / | |u| - m |^2.
#pragma once

#include "examine/magnitudes.hpp"
#include "fit/problem/likelihood.hpp"
#include "samples/samples.hpp"

namespace monoscat {

class MagnitudeLikelihood final : public Likelihood {
public:
  explicit MagnitudeLikelihood(const Magnitudes& data);

  Comparison compare(const ComplexMatrix& modelled) const override;
  const Matrix& measured() const override { return signal_.measured; }
  SampleErrors errors() const override { return errors_; }

private:
  Magnitudes data_;
  /// Scaled to the norm 1.
  WeightedSamples signal_;
  SampleErrors errors_;
};

} // namespace monoscat
