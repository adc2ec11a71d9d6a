#include "experiment/host.hpp"

#include "runtime/require.hpp"

#include <monoscat/experiment/materials.hpp>

namespace monoscat {
namespace {

/// In m/s.
constexpr double speed_of_light = 299'792'458;
/// In F/m.
constexpr double vacuum_permittivity = 8.8541878188e-12;
/// One dB/cm/MHz, in nepers a metre and a hertz: ln(10) / 20 times 100 / 1e6.
constexpr double attenuation_unit = 1.1512925464970229e-5;
/// A permittivity this near to 1 is that of a vacuum, but for rounding.
constexpr double rounding = 1e-9;

double angular(double frequency) {
  require_positive(frequency, "the frequency");
  return 2 * pi * frequency;
}

} // namespace

Complex Dielectric::wave_number(double frequency) const {
  require_positive(permittivity.real(), "the relative permittivity");
  require_finite(permittivity.imag(), "the relative permittivity");
  require(permittivity.imag() >= 0, "the relative permittivity has the imaginary part ",
          permittivity.imag(), ": write its loss as a positive imaginary part");
  require_non_negative(conductivity, "the conductivity");
  require_non_negative(debye_strength, "debye_strength");
  require_non_negative(debye_time, "debye_time");
  require((debye_strength > 0) == (debye_time > 0),
          "a Debye term needs both debye_strength and debye_time");
  const double omega = angular(frequency);
  return omega / speed_of_light *
         std::sqrt(permittivity + debye_strength / Complex(1, -omega * debye_time) +
                   Complex(0, conductivity / vacuum_permittivity / omega));
}

Complex Fluid::wave_number(double frequency) const {
  require_positive(speed, "the speed");
  require_non_negative(attenuation, "the attenuation");
  return {angular(frequency) / speed, attenuation_unit * attenuation * frequency};
}

Complex Host::permittivity(Complex contrast) const {
  const Complex index = k * speed_of_light / angular(frequency);
  return index * index * (1.0 + contrast);
}

double Host::conductivity(Complex contrast) const {
  return angular(frequency) * vacuum_permittivity * permittivity(contrast).imag();
}

double Host::speed(Complex contrast) const {
  return angular(frequency) / (k * std::sqrt(1.0 + contrast)).real();
}

double Host::attenuation(Complex contrast) const {
  return (k * std::sqrt(1.0 + contrast)).imag() / (attenuation_unit * frequency);
}

Host::HalfPlane Host::passive() const { return {-imaginary_unit * k * k / std::norm(k), 0}; }

std::optional<Host::HalfPlane> Host::above_vacuum() const {
  if (wave_kind != WaveKind::electromagnetic) return std::nullopt;
  const Complex own = permittivity();
  if (own.real() < 1 - rounding) return std::nullopt;
  return HalfPlane{own / std::abs(own),
                   (own.real() < 1 + rounding ? own.real() : 1) / std::abs(own)};
}

Host host_of(const Experiment& experiment) {
  return {experiment.k, experiment.wave_kind, experiment.frequency};
}

Complex moved_into(const Host::HalfPlane& half, Complex contrast) {
  const double lack = half.least - (half.normal * (1.0 + contrast)).real();
  return lack > 0 ? contrast + lack * std::conj(half.normal) : contrast;
}

} // namespace monoscat
