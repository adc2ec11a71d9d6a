#include "fit/problem/magnitude_likelihood.hpp"

namespace monoscat {

MagnitudeLikelihood::MagnitudeLikelihood(const Magnitudes& data)
    : data_(data), signal_(weighted_samples(data.signal).normalized()),
      errors_(errors_of(data.signal, true)) {
  // Two real samples say as much as a complex one.
  errors_.count = (errors_.count + 1) / 2;
}

Comparison MagnitudeLikelihood::compare(const ComplexMatrix& modelled) const {
  const ComplexMatrix phases = data_.phases(modelled);
  ComplexMatrix residual = signal_.weigh(modelled - data_.with_phases(phases));
  const double squared_misfit = residual.squaredNorm();
  return {squared_misfit,
          0,
          1,
          modelled,
          signal_.receiver_scales,
          signal_.source_scales,
          std::move(residual),
          [along = SingleMatrix(phases.cwiseProduct(signal_.measured).cast<Single>())](
              const SingleMatrix& change) { return part_along(along, change); }};
}

} // namespace monoscat
