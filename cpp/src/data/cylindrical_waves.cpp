#include "data/cylindrical_waves.hpp"

#include "data/samples.hpp"
#include "linalg/dense.hpp"
#include "runtime/require.hpp"
#include "special/modes.hpp"

namespace monoscat {
namespace {

/// Of the distance to the nearest antenna. The series converges ever more slowly towards it.
constexpr double clearance = 0.9;
/// Past the turning point k R and its width. Each one more gains under a digit, at the sixth power.
constexpr Index spare_orders = 4;

Index order_for(double size) {
  return ceil_index(std::floor(size + std::cbrt(size))) + spare_orders;
}

Vector relative_scales(const Antennas& antennas) {
  const Vector scales = scales_of(antennas);
  return scales * std::sqrt(as_real(scales.size())) / scales.norm();
}

} // namespace

Enclosure enclosure_of(const Grid& grid) {
  return {Complex(grid.lower(0) + grid.upper(0), grid.lower(1) + grid.upper(1)) / 2.0,
          grid.radius()};
}

std::optional<Enclosure> enclosure_of(const std::optional<Grid>& grid) {
  return grid ? std::optional(enclosure_of(*grid)) : std::nullopt;
}

CylindricalWaves::CylindricalWaves(const Measurement& data, Enclosure wanted)
    : k_(data.k), enclosure_(wanted) {
  require(dimension_of(data) == 2, "near fields and missing samples can be completed only in 2D");
  for (const Antennas* side : {&data.sources, &data.receivers}) {
    const Matrix& places = side->coordinates;
    for (Index i = 0; i < places.rows() && !side->far; ++i)
      enclosure_.radius =
          std::min(enclosure_.radius,
                   clearance * std::abs(Complex(places(i, 0), places(i, 1)) - wanted.center));
  }
  require(enclosure_.radius > 0, "an antenna stands at the origin, so the region must be given");
  highest_ = order_for(k_ * enclosure_.radius);
}

Vector CylindricalWaves::weights() const {
  const Vector norms = mode_norms(highest_, k_ * enclosure_.radius, 2);
  Vector both(2 * highest_ + 1);
  for (Index n = 0; n <= highest_; ++n) both(highest_ + n) = both(highest_ - n) = norms(n);
  return both;
}

ComplexMatrix CylindricalWaves::seen_from(const Matrix& places, bool far) const {
  const Vector norms = weights();
  ComplexMatrix waves(places.rows(), norms.size());
  for (Index i = 0; i < places.rows(); ++i) {
    const Complex place(places(i, 0), places(i, 1));
    const Complex offset = far ? place : place - enclosure_.center;
    // Graf's addition theorem. The factor i^|n| makes H_n tend to the same far field for every n.
    const ComplexVector radial =
        far ? ComplexVector() : hankel_orders(highest_, k_ * std::abs(offset));
    for (Index n = -highest_; n <= highest_; ++n) {
      const Complex reach =
          far ? cis(-k_ * dot(place, enclosure_.center))
              : radial(std::abs(n)) * cis(pi / 2 * as_real(std::abs(n) + 1)) / 4.0;
      waves(i, highest_ + n) = norms(highest_ + n) * reach * cis(as_real(n) * std::arg(offset));
    }
  }
  require(waves.allFinite(), "k times the size of the region is out of range: check the units");
  return waves;
}

SymmetricProblem CylindricalWaves::problem(const Measurement& data) const {
  Measurement scaled = data;
  const auto waves_of = [&](Antennas& antennas, double sense) -> ComplexMatrix {
    const Vector scales = relative_scales(antennas);
    antennas.weights = scales.cwiseAbs2();
    return scales.asDiagonal() * seen_from(sense * antennas.coordinates, antennas.far);
  };
  return {waves_of(scaled.receivers, 1), waves_of(scaled.sources, data.sources.far ? -1 : 1),
          weighted_values(scaled), measured_mask(data)};
}

ComplexMatrix CylindricalWaves::far_field(const ComplexMatrix& coefficients,
                                          const Directions& directions) const {
  require(directions.dimension() == 2, "the directions are 3D, but the data are 2D");
  return complex_product(complex_product(seen_from(directions.vectors(), true), coefficients),
                         seen_from(-directions.vectors(), true).transpose());
}

Directions directions_for(double k, double radius) {
  return Directions::circle(std::min(2 * order_for(k * radius) + 2, Directions::max_size));
}

} // namespace monoscat
