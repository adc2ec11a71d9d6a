// Materials in physical units. In a host of wave number k, one of wave number k' has the contrast
// (k' / k)^2 - 1.
#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// For electromagnetic waves. At the angular frequency w its relative permittivity is
///   permittivity + debye_strength / (1 - i w debye_time) + i conductivity / (w eps_0).
struct Dielectric {
  /// A positive imaginary part is a loss that does not vary with the frequency.
  Complex permittivity = 1;
  /// In S/m.
  double conductivity = 0;
  double debye_strength = 0;
  /// In seconds.
  double debye_time = 0;

  /// In radians a metre, at a frequency in Hz.
  MONOSCAT_API Complex wave_number(double frequency) const;
};

/// For sound.
struct Fluid {
  /// In m/s.
  double speed = 0;
  /// In dB/cm/MHz.
  double attenuation = 0;

  /// In radians a metre, at a frequency in Hz.
  MONOSCAT_API Complex wave_number(double frequency) const;
};

} // namespace monoscat
