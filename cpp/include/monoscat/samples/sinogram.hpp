// A turning object in plane waves, with a line detector behind it, in 2D.
#pragma once

#include <monoscat/samples/measurement.hpp>

namespace monoscat {

struct Sinogram {
  double k = 0;
  /// In radians. At the angle t the wave travels along (-sin t, cos t), and the detector runs along
  /// (cos t, sin t).
  Vector angles;
  /// The detector's pitch.
  double pixel = 0;
  /// Downstream of the origin, on which the detector is centred. A refocused one may lie inside the
  /// object, or before it.
  double distance = 0;
  /// values(pixel, angle): the total field over the incident one. NaN where nothing was measured.
  ComplexMatrix values;
};

/// The far field in the cone that the detector catches of each wave, and NaN outside it. Missing
/// pixels are filled in from their neighbours.
MONOSCAT_API Measurement far_field_samples(const Sinogram& sinogram);

/// What a detector of so many pixels sees of a scatterer, apart from evanescent waves. The far
/// field must be on even angles from 0, and have enough of them. The layout's k and values are not
/// read.
MONOSCAT_API Sinogram sinogram_of(const FarField& far_field, Sinogram layout, Index pixels);

} // namespace monoscat
