// What was done to take some samples, apart from their values.
#pragma once

#include <cstdint>
#include <monoscat/experiment/background.hpp>

namespace monoscat {

/// The equation that the waves obey. Sound and all 3D data have that of `tm`.
enum class Polarization : std::uint8_t {
  /// laplace u + k^2 (1 + q) u = 0, where u is the electric field along a cylinder.
  tm,
  /// div(grad u / (1 + q)) + k^2 u = 0, where u is the magnetic field along it.
  te,
};

enum class WaveKind : std::uint8_t { unspecified, electromagnetic, sound };

/// At one frequency.
struct Experiment {
  /// The wave number of the medium around the object, to which contrasts are relative. Im k > 0 is
  /// a lossy host. Such a host has no far field, so the receivers must be near.
  Complex k = 0;
  Ports sources = {}, receivers = {};
  Polarization polarization = Polarization::tm;
  std::shared_ptr<const Background> background = uniform_background();
  /// With these two, and lengths in metres, k gives the host's permittivity or speed. `refined`
  /// then tries physical laws, and a result has physical values. The frequency is in Hz.
  WaveKind wave_kind = WaveKind::unspecified;
  double frequency = 0;

  int dimension() const { return static_cast<int>(receivers.coordinates.cols()); }
};

} // namespace monoscat
