// About a centre, u_inf(x, d) is the sum of C(m, n) Y_m(x) Y_n(-d), over the real harmonics Y.
// Reciprocity makes C symmetric, and each antenna sees it through a vector of its own.
#pragma once

#include "multipole/symmetric_fit.hpp"

#include <monoscat/geometry/grid.hpp>
#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// A disk or ball that holds the scatterer.
struct Enclosure {
  Vector center;
  double radius;
};

/// The one through the corners of the region, if there is one.
std::optional<Enclosure> enclosure_of(const std::optional<Grid>& grid);
Enclosure enclosure_of(const Grid& grid);
/// That of the enclosure, or else of the rig.
Vector center_of(const Measurement& data, const std::optional<Enclosure>& enclosure);

/// Whether these are TM waves or sound in 2D, and the part of the enclosure that is clear of the
/// antennas is that of a square of over 10 wavelengths.
bool is_wide(const Measurement& data, const Enclosure& enclosure);

/// The waves that an enclosure can send out, each weighted by its norm on it.
class OutgoingWaves {
public:
  /// It shrinks to keep clear of the antennas.
  OutgoingWaves(const Measurement& data, Enclosure wanted);

  int dimension() const { return static_cast<int>(enclosure_.center.size()); }
  const Enclosure& enclosure() const { return enclosure_; }
  Index highest_order() const { return highest_; }
  /// One for each wave.
  Vector weights() const;

  /// The samples count with their antennas' weights, scaled to a mean of 1.
  SymmetricProblem problem(const Measurement& data) const;
  /// Those that the waves give between any near or far antennas.
  ComplexMatrix samples(const ComplexMatrix& coefficients, const Antennas& sources,
                        const Antennas& receivers) const;
  FarField far_field(const ComplexMatrix& coefficients, const Directions& directions,
                     double noise_level) const;
  /// Enough of them for a scatterer of this radius.
  Directions directions(double radius) const;

private:
  /// One row an antenna. A far one is given by the direction in which it lies.
  ComplexMatrix seen_from(const Matrix& places, bool far, Complex k) const;
  /// The same with any patterns. `sense` is -1 for sources, whose waves travel away from them.
  ComplexMatrix seen_by(const Antennas& antennas, double sense) const;
  /// On the harmonics of each order.
  Vector order_scales() const;

  Complex k_;
  Polarization polarization_;
  Enclosure enclosure_;
  Index highest_;
};

} // namespace monoscat
