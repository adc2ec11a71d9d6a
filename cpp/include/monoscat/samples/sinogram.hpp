// An object in plane waves, with a detector behind it: a line of pixels in 2D, or a camera in 3D.
#pragma once

#include <monoscat/samples/measurement.hpp>

namespace monoscat {

struct Sinogram {
  static constexpr Index max_pixels = 4096, max_views = 10000;

  /// In the host.
  double k = 0;
  /// In radians, if the object turns. At the angle t the wave travels along (-sin t, cos t), and
  /// the detector runs along (cos t, sin t). In 3D those are x and z, and a camera's rows run along
  /// y.
  Vector angles;
  /// The detector's pitch.
  double pixel = 0;
  /// Downstream of the origin. A refocused detector may lie inside the object, or before it.
  double distance = 0;
  /// values(pixel, view): the total field over the incident one. NaN where nothing was measured. A
  /// camera's pixels are listed row by row.
  ComplexMatrix values;
  /// The number of a camera's rows; 0 for a line.
  Index rows = 0;
  /// In place of `angles`: the waves travel in these directions, one a row, and all else stands
  /// still. The detector looks along the last axis, and its columns run along x.
  Matrix directions = {};
  /// The sine of the widest angle at which the objective takes a wave, in the host.
  double aperture = 1;
  /// The column on which the origin lies, counted from 0. Unset, it is the middle one, and for a
  /// turning object `reconstruct` fits it.
  std::optional<double> center = std::nullopt;
  /// Each value is the mean of so many finer pixels along each axis.
  int binning = 1;
  /// As in a Measurement. A certain `order` fixes the sense of the angles, or of the waves' tilts.
  Polarization polarization = Polarization::tm;
  WaveKind wave_kind = WaveKind::unspecified;
  double frequency = 0;
  Certainty certain = {};
  Noise noise = {};

  int dimension() const { return rows > 0 ? 3 : 2; }
  Index columns() const { return rows > 0 ? values.rows() / rows : values.rows(); }
};

/// Whether the object turns, through at most 1024 angles, before a line of at most 162 wavelengths.
MONOSCAT_API bool has_far_field(const Sinogram& sinogram);
/// Throws InputError with the reason if it does not.
MONOSCAT_API void require_far_field(const Sinogram& sinogram);

/// The far field in the cone that such a detector catches of each wave, and NaN outside it, for the
/// methods that need one. Missing pixels are filled in from their neighbours.
MONOSCAT_API Measurement far_field_samples(const Sinogram& sinogram);

/// What a detector of so many pixels sees of a turning scatterer, apart from evanescent waves. The
/// far field must be on even angles from 0, and have enough of them. The layout's k and values are
/// not read.
MONOSCAT_API Sinogram sinogram_of(const FarField& far_field, Sinogram layout, Index pixels);

} // namespace monoscat
