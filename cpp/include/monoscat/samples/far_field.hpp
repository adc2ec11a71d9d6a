#pragma once

#include <cstdint>
#include <monoscat/doubt.hpp>
#include <monoscat/experiment/experiment.hpp>
#include <monoscat/geometry/directions.hpp>
#include <optional>
#include <vector>

namespace monoscat {

/// A complete matrix of far-field samples u_inf(observation, incidence).
class MONOSCAT_API FarField {
public:
  /// `noise_level` (delta) bounds the spectral norm of the error in operator_matrix(). By default
  /// it is unknown, and is estimated where it is needed.
  FarField(double k, Directions directions, ComplexMatrix u_inf,
           std::optional<double> noise_level = std::nullopt,
           Polarization polarization = Polarization::tm, std::vector<Doubt> doubts = {});

  double k() const { return k_; }
  const Directions& directions() const { return directions_; }
  const ComplexMatrix& u_inf() const { return u_inf_; }
  Polarization polarization() const { return polarization_; }
  /// The level that was given, or else an estimate, which each call computes.
  double noise_level() const;
  std::optional<double> given_noise_level() const { return noise_level_; }
  /// Reasons to distrust the samples, such as a simulation's. `reconstruct` passes them on.
  const std::vector<Doubt>& doubts() const { return doubts_; }

  /// F = W^(1/2) u_inf W^(1/2), with the quadrature weights W.
  ComplexMatrix operator_matrix() const;
  /// The paper's noise: F + level E / |E|_2, with the parts of E uniform on [-1, 1].
  /// The level adds to the one that the data already have; an unknown level stays unknown.
  FarField with_noise(double level, std::uint64_t seed = 0) const;

private:
  double k_;
  Directions directions_;
  ComplexMatrix u_inf_;
  std::optional<double> noise_level_;
  Polarization polarization_;
  std::vector<Doubt> doubts_;
};

} // namespace monoscat
