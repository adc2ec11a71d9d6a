// The errors in samples. Near fields and incomplete data show theirs without becoming a far field.
#pragma once

#include "multipole/reading.hpp"

namespace monoscat {

/// What no scatterer can explain.
struct Unexplained {
  /// Of the fit of outgoing waves; 0 for a complete far field.
  double misfit;
  /// These two are as in Measurement.
  double sample_noise, systematic_error;
};

Unexplained unexplained_by(const SymmetricFit& fit, const Measurement& data);
Unexplained unexplained_in(const Measurement& data, const Reading& reading);
/// Unset where the samples cannot show their noise: in a very wide region, or if a scatterer in the
/// region could give nearly any.
std::optional<Unexplained> find_unexplained(const Measurement& data, const Grid& grid);

/// The same from reciprocity alone, which takes no fit at any size. Spikes do not count. Unset
/// where few samples were measured both ways.
std::optional<double> reciprocal_noise(const Measurement& data);

/// Of examined samples: the root mean square of each set's noise over its norm.
double relative_noise(const std::vector<Measurement>& series);

/// The noise level of the far field that the samples would give if they lay evenly around the
/// region.
double equivalent_noise_level(const Measurement& data, const Grid& grid);

} // namespace monoscat
