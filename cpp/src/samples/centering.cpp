#include "samples/centering.hpp"

#include "experiment/surroundings.hpp"
#include "samples/samples.hpp"
#include "special/bessel.hpp"

namespace monoscat {
Measurement centered_on(Measurement data, const Vector& center) {
  if (center.isZero(0)) return data;
  const auto phases = [&](Antennas& antennas, double sense) -> ComplexVector {
    if (antennas.far)
      return antennas.coordinates.lazyProduct(center).unaryExpr(
          [&](double path) { return wave_factor(sense * path * wave_number(data)); });
    antennas.coordinates.rowwise() -= center.transpose();
    return ComplexVector::Ones(antennas.coordinates.rows());
  };
  data.values =
      phases(data.receivers, 1).asDiagonal() * data.values * phases(data.sources, -1).asDiagonal();
  return data;
}

FarField centered_on(const FarField& data, const Vector& center) {
  return {data.k(), data.directions(), centered_on(samples_of(data), center).values,
          data.given_noise_level(), data.polarization()};
}

Vector rig_center(const Measurement& data) {
  return surrounded_point(experiment_of(data)).value_or(Vector::Zero(dimension_of(data)));
}

} // namespace monoscat
