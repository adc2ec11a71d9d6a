// Samples that stand in a file, but were not measured.
#pragma once

#include "samples/samples.hpp"

#include <vector>

namespace monoscat {

/// A receiver and a source that are one antenna.
struct Transceiver {
  Index receiver, source;
};
std::vector<Transceiver> transceivers_of(const Experiment& experiment);

inline ComplexMatrix or_zero(const ComplexMatrix& samples) {
  return samples.array().isFinite().select(samples, 0);
}

/// Each sample over its magnitude, and 1 for a zero.
inline ComplexMatrix phases_of(const ComplexMatrix& samples) {
  return samples.unaryExpr([](Complex z) { return z == 0.0 ? Complex(1) : z / std::abs(z); });
}

/// With NaN for the exact zeros, unless all samples are zero or the caller keeps every one.
Measurement without_zeros(Measurement data);

/// With NaN for one sample of each reciprocal pair whose two are the very same number. Such a pair
/// was measured one way and copied, so its agreement says nothing of the noise.
Measurement without_copies(Measurement data);

/// The differences between the weighted samples that were measured both ways, apart from copies.
std::vector<Complex> reciprocal_differences(const Measurement& data);

/// 1 where a sample or its reciprocal was measured, else 0.
Matrix measured_either_way(const Measurement& data);

} // namespace monoscat
