#pragma once

#include "experiment/experiment.hpp"

#include <monoscat/forward/volume.hpp>

namespace monoscat {

/// From so many cells a wavelength on, the estimate of their error can be trusted.
inline constexpr double first_resolution = 5;

/// What the sources of an experiment do to an object.
struct Illumination {
  /// samples(receiver, source).
  ComplexMatrix samples;
  /// An estimate of their relative error.
  double error;
  /// The total field u(point, source).
  ComplexMatrix fields = {};
};

/// The cells are cut until the error is below `target`, or the size limits allow no more. Points
/// are for TM waves, and lie in the medium's grid; there may be none.
Illumination illuminate(const Medium& medium, const Experiment& experiment, double target,
                        const Matrix& points);

/// An estimate of the relative error that finite elements of this resolution leave in the samples.
/// Unset if the estimate would pass the size limits.
std::optional<double> error_of_elements(const Medium& medium, const Experiment& experiment,
                                        double points_per_wavelength);

} // namespace monoscat
