#include "samples/centering.hpp"

#include "samples/samples.hpp"
#include "special/bessel.hpp"

namespace monoscat {
Measurement centered_on(Measurement data, const Vector& center) {
  if (center.isZero(0)) return data;
  const auto phases = [&](Ports& antennas, double sense) -> ComplexVector {
    if (antennas.far)
      return antennas.coordinates.lazyProduct(center).unaryExpr(
          [&](double path) { return wave_factor(sense * path * data.k); });
    antennas.coordinates.rowwise() -= center.transpose();
    return ComplexVector::Ones(antennas.count());
  };
  data.values =
      phases(data.receivers, 1).asDiagonal() * data.values * phases(data.sources, -1).asDiagonal();
  return data;
}

FarField centered_on(const FarField& data, const Vector& center) {
  return {data.k(), data.directions(), centered_on(samples_of(data), center).values,
          data.given_noise_level(), data.polarization()};
}

} // namespace monoscat
