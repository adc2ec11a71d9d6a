#include "multipole/outgoing_waves.hpp"

#include "linalg/dense.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"
#include "special/harmonics.hpp"
#include "special/modes.hpp"

namespace monoscat {
namespace {

/// Past the turning point k R and its width. Each one more gains under a digit, at the sixth power.
constexpr Index spare_orders = 4;

Index order_for(double size) {
  return ceil_index(std::floor(size + std::cbrt(size))) + spare_orders;
}

Vector relative_scales(const Ports& antennas) {
  const Vector scales = scales_of(antennas);
  return scales * std::sqrt(as_real(scales.size())) / scales.norm();
}

} // namespace

bool has_outgoing_waves(const Experiment& experiment) {
  return experiment.background->outgoing_basis(experiment.k) != nullptr;
}

OutgoingWaves::OutgoingWaves(const Experiment& experiment, const Enclosure& wanted)
    : k_(experiment.k), polarization_(experiment.polarization),
      basis_(experiment.background->outgoing_basis(k_)),
      enclosure_(clear_of_ports(experiment, wanted)),
      highest_(order_for(std::abs(k_) * enclosure_.radius)) {
  require(basis_ != nullptr,
          "these settings need a basis of outgoing waves, and the background offers none");
}

Vector OutgoingWaves::weights() const {
  const Vector norms = mode_norms(highest_, std::abs(k_) * enclosure_.radius, dimension());
  Vector each(harmonic_count(dimension(), highest_));
  Index next = 0;
  for_each_harmonic(Eigen::Vector3d::UnitX(), dimension(), highest_,
                    [&](Index order, double) { each(next++) = norms(order); });
  return each;
}

// With these, the harmonics have a mean square of 1.
Vector OutgoingWaves::order_scales() const {
  Vector scales = mode_norms(highest_, std::abs(k_) * enclosure_.radius, dimension());
  for (Index n = 1; n <= highest_; ++n)
    scales(n) *= std::sqrt(dimension() == 2 ? 2 : as_real(2 * n + 1));
  return scales;
}

ComplexMatrix OutgoingWaves::seen_by(const Ports& receivers,
                                     const Background::OutgoingBasis& basis) const {
  ComplexMatrix waves = basis(receivers, enclosure_.center, order_scales());
  require(waves.allFinite(), "k times the size of the region is out of range: check the units");
  return waves;
}

ComplexMatrix OutgoingWaves::samples(const ComplexMatrix& coefficients, const Ports& sources,
                                     const Ports& receivers) const {
  return complex_product(complex_product(seen_by(receivers, basis_), coefficients),
                         seen_by(reversed(sources), basis_).transpose());
}

SymmetricProblem OutgoingWaves::problem(const Measurement& data) const {
  Measurement scaled = data;
  scaled.sources = reversed(data.sources);
  const auto waves_of = [&](Ports& antennas) -> ComplexMatrix {
    const Vector scales = relative_scales(antennas);
    antennas.weights = scales.cwiseAbs2();
    return scales.asDiagonal() * seen_by(antennas, basis_);
  };
  return {waves_of(scaled.receivers), waves_of(scaled.sources), weighted_values(scaled),
          measured_mask(data)};
}

FarField OutgoingWaves::far_field(const ComplexMatrix& coefficients, const Directions& directions,
                                  double noise_level) const {
  require(directions.dimension() == dimension(), "the directions are ", directions.dimension(),
          "D, but the data are ", dimension(), "D");
  const double k = k_.real();
  const auto lossless = uniform_background()->outgoing_basis(k);
  const Ports far{true, directions.vectors()};
  return {k, directions,
          complex_product(complex_product(seen_by(far, lossless), coefficients),
                          seen_by(reversed(far), lossless).transpose()),
          noise_level, polarization_};
}

Directions OutgoingWaves::directions(double radius) const {
  const Index order = order_for(k_.real() * radius);
  if (dimension() == 2) return Directions::circle(std::min(2 * order + 2, Directions::max_size));
  return Directions::gauss_sphere(
      std::min(order, static_cast<Index>(std::sqrt(as_real(Directions::max_size) / 2)) - 1));
}

} // namespace monoscat
