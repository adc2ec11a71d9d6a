// Samples of which only the magnitude of the total field counts.
#pragma once

#include "examine/noise.hpp"
#include "samples/missing.hpp"

namespace monoscat {

/// The part of each change that alters the magnitude of a field with these phases.
template <class Samples> Samples part_along(const Samples& phases, const Samples& changes) {
  return phases.cwiseProduct(phases.conjugate().cwiseProduct(changes).real());
}

/// Refuses samples whose antennas could only be fitted to the phases of the total field.
void require_phases_to_calibrate(const Measurement& data);

struct Magnitudes {
  /// It keeps nothing of the total field's phases. Real samples without a reference are the
  /// magnitudes themselves.
  explicit Magnitudes(const Measurement& data);

  /// The phases of the total field, if this is the scattered one.
  ComplexMatrix phases(const ComplexMatrix& scattered) const;
  /// The scattered field if the total one has these phases. Zero where nothing was measured.
  ComplexMatrix with_phases(const ComplexMatrix& phases) const;
  /// The samples with the phases of a model.
  Measurement retrieved(const ComplexMatrix& scattered) const;
  /// What no scatterer in the region explains, starting from the phases of a model.
  NoiseEstimate unexplained(const ComplexMatrix& scattered, const Grid& region) const;

  /// What the object adds to each magnitude, with the errors of that.
  Measurement signal;
  /// Zero where it is not known.
  ComplexMatrix direct;
};

} // namespace monoscat
