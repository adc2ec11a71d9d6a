// The medium around the object, and what a contrast in it means in physical units.
#pragma once

#include <monoscat/experiment/experiment.hpp>
#include <optional>

namespace monoscat {

/// At one frequency.
struct Host {
  Complex k;
  WaveKind wave_kind = WaveKind::unspecified;
  /// In Hz.
  double frequency = 0;

  /// For electromagnetic waves: the complex relative permittivity of a contrast.
  Complex permittivity(Complex contrast = 0) const;
  /// In S/m.
  double conductivity(Complex contrast) const;
  /// For sound: in m/s, and in dB/cm/MHz.
  double speed(Complex contrast) const;
  double attenuation(Complex contrast) const;

  /// The contrasts q with Re(normal (1 + q)) >= least. The normal has the modulus 1.
  struct HalfPlane {
    Complex normal;
    double least;
  };
  /// No material amplifies waves.
  HalfPlane passive() const;
  /// No permittivity is below 1. Unset unless the host's is known.
  std::optional<HalfPlane> above_vacuum() const;
};

Host host_of(const Experiment& experiment);
/// The nearest contrast in that half-plane.
Complex moved_into(const Host::HalfPlane& half, Complex contrast);

} // namespace monoscat
