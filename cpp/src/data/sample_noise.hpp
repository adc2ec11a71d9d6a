// The noise in near fields and incomplete data, found without making a far field of them.
#pragma once

#include <monoscat/data/measurement.hpp>
#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// What no scatterer in the region can explain.
struct Unexplained {
  /// Relative to the samples.
  double misfit;
  /// In one sample of mean weight.
  double sample_noise;
};

/// Unset where the samples cannot show their noise: in 3D, or if a scatterer could give nearly any.
std::optional<Unexplained> find_unexplained(const Measurement& data, const Grid& grid);

/// The noise level of the far field that the samples would give if they lay evenly around the
/// region.
double equivalent_noise_level(const Measurement& data, const Grid& grid);

} // namespace monoscat
