#include "multipole/outgoing_waves.hpp"

#include "experiment/interior.hpp"
#include "experiment/patterns.hpp"
#include "geometry/angles.hpp"
#include "linalg/dense.hpp"
#include "runtime/require.hpp"
#include "samples/centering.hpp"
#include "samples/samples.hpp"
#include "special/bessel.hpp"
#include "special/harmonics.hpp"
#include "special/modes.hpp"

namespace monoscat {
namespace {

/// Past the turning point k R and its width. Each one more gains under a digit, at the sixth power.
constexpr Index spare_orders = 4;

/// k R for a square of just over 10 wavelengths.
constexpr double wide_size = 45;

Index order_for(double size) {
  return ceil_index(std::floor(size + std::cbrt(size))) + spare_orders;
}

Vector relative_scales(const Antennas& antennas) {
  const Vector scales = scales_of(antennas);
  return scales * std::sqrt(as_real(scales.size())) / scales.norm();
}

} // namespace

Enclosure enclosure_of(const Grid& grid) {
  Vector center(grid.dimension());
  for (int axis = 0; axis < grid.dimension(); ++axis)
    center(axis) = (grid.lower(axis) + grid.upper(axis)) / 2;
  return {center, grid.radius()};
}

std::optional<Enclosure> enclosure_of(const std::optional<Grid>& grid) {
  return grid ? std::optional(enclosure_of(*grid)) : std::nullopt;
}

Vector center_of(const Measurement& data, const std::optional<Enclosure>& enclosure) {
  return enclosure ? enclosure->center : rig_center(data);
}

bool is_wide(const Measurement& data, const Enclosure& enclosure) {
  return dimension_of(data) == 2 && data.polarization == Polarization::tm &&
         data.k * OutgoingWaves(data, enclosure).enclosure().radius >= wide_size;
}

OutgoingWaves::OutgoingWaves(const Measurement& data, Enclosure wanted)
    : k_(wave_number(data)), polarization_(data.polarization), enclosure_(std::move(wanted)) {
  for (const Antennas* side : {&data.sources, &data.receivers}) {
    const Matrix& places = side->coordinates;
    for (Index i = 0; i < places.rows() && !side->far; ++i)
      enclosure_.radius =
          std::min(enclosure_.radius,
                   antenna_clearance * (places.row(i).transpose() - enclosure_.center).norm());
  }
  require(enclosure_.radius > 0, "an antenna stands at the origin, so the region must be given");
  highest_ = order_for(std::abs(k_) * enclosure_.radius);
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

// By the addition theorems of Graf and of Gegenbauer.
ComplexMatrix OutgoingWaves::seen_from(const Matrix& places, bool far, Complex k) const {
  const Vector scales = order_scales();
  ComplexMatrix waves(places.rows(), harmonic_count(dimension(), highest_));
  for (Index i = 0; i < places.rows(); ++i) {
    Eigen::Vector3d offset = Eigen::Vector3d::Zero();
    offset.head(dimension()) = places.row(i).transpose() - (far ? 0 : 1) * enclosure_.center;
    const ComplexVector radial =
        far ? ComplexVector::Constant(highest_ + 1,
                                      wave_factor(-k * places.row(i).dot(enclosure_.center)))
            : outgoing_orders(highest_, k, offset.norm(), dimension());
    Index next = 0;
    for_each_harmonic(offset.normalized(), dimension(), highest_, [&](Index order, double value) {
      waves(i, next++) = scales(order) * value * radial(order);
    });
  }
  require(waves.allFinite(), "k times the size of the region is out of range: check the units");
  return waves;
}

ComplexMatrix OutgoingWaves::seen_by(const Antennas& antennas, double sense) const {
  if (!has_patterns(antennas))
    return seen_from((antennas.far ? sense : 1) * antennas.coordinates, antennas.far, k_);
  const Vector scales = order_scales();
  ComplexMatrix waves(antennas.coordinates.rows(), harmonic_count(2, highest_));
  for (Index i = 0; i < waves.rows(); ++i) {
    const Vector offset = antennas.coordinates.row(i).transpose() - enclosure_.center;
    const ComplexVector orders =
        radiated(facing(pattern_of(antennas, i)), highest_, k_, {offset(0), offset(1)});
    waves(i, 0) = scales(0) * orders(highest_);
    for (Index n = 1; n <= highest_; ++n) {
      const Complex up = orders(highest_ + n), down = orders(highest_ - n);
      waves(i, 2 * n - 1) = scales(n) * (up + down) / 2.0;
      waves(i, 2 * n) = scales(n) * (up - down) / Complex(0, 2);
    }
  }
  require(waves.allFinite(), "k times the size of the region is out of range: check the units");
  return waves;
}

ComplexMatrix OutgoingWaves::samples(const ComplexMatrix& coefficients, const Antennas& sources,
                                     const Antennas& receivers) const {
  return complex_product(complex_product(seen_by(receivers, 1), coefficients),
                         seen_by(sources, -1).transpose());
}

SymmetricProblem OutgoingWaves::problem(const Measurement& data) const {
  Measurement scaled = data;
  const auto waves_of = [&](Antennas& antennas, double sense) -> ComplexMatrix {
    const Vector scales = relative_scales(antennas);
    antennas.weights = scales.cwiseAbs2();
    return scales.asDiagonal() * seen_by(antennas, sense);
  };
  return {waves_of(scaled.receivers, 1), waves_of(scaled.sources, -1), weighted_values(scaled),
          measured_mask(data)};
}

FarField OutgoingWaves::far_field(const ComplexMatrix& coefficients, const Directions& directions,
                                  double noise_level) const {
  require(directions.dimension() == dimension(), "the directions are ", directions.dimension(),
          "D, but the data are ", dimension(), "D");
  const double k = k_.real();
  return {k, directions,
          complex_product(complex_product(seen_from(directions.vectors(), true, k), coefficients),
                          seen_from(-directions.vectors(), true, k).transpose()),
          noise_level, polarization_};
}

Directions OutgoingWaves::directions(double radius) const {
  const Index order = order_for(k_.real() * radius);
  if (dimension() == 2) return Directions::circle(std::min(2 * order + 2, Directions::max_size));
  return Directions::gauss_sphere(
      std::min(order, static_cast<Index>(std::sqrt(as_real(Directions::max_size) / 2)) - 1));
}

} // namespace monoscat
