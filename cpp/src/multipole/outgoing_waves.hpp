// About a centre, u_inf(x, d) is the sum of C(m, n) Y_m(x) Y_n(-d), over the real harmonics Y.
// Reciprocity makes C symmetric, and each antenna sees it through a vector of its own.
#pragma once

#include "experiment/enclosure.hpp"
#include "multipole/symmetric_fit.hpp"

#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// Whether the background offers the basis that OutgoingWaves needs.
bool has_outgoing_waves(const Experiment& experiment);

/// The waves that an enclosure can send out, each weighted by its norm on it.
class OutgoingWaves {
public:
  /// It shrinks to keep clear of the antennas.
  OutgoingWaves(const Experiment& experiment, const Enclosure& wanted);

  int dimension() const { return static_cast<int>(enclosure_.center.size()); }
  const Enclosure& enclosure() const { return enclosure_; }
  Index highest_order() const { return highest_; }
  /// One for each wave.
  Vector weights() const;

  /// The samples count with their antennas' weights, scaled to a mean of 1.
  SymmetricProblem problem(const Measurement& data) const;
  /// The samples that the waves give between any near or far antennas.
  ComplexMatrix samples(const ComplexMatrix& coefficients, const Ports& sources,
                        const Ports& receivers) const;
  FarField far_field(const ComplexMatrix& coefficients, const Directions& directions,
                     double noise_level) const;
  /// Enough of them for a scatterer of this radius.
  Directions directions(double radius) const;

private:
  /// With a row for each receiver, and a column for each wave.
  ComplexMatrix seen_by(const Ports& receivers, const Background::OutgoingBasis& basis) const;
  /// On the harmonics of each order.
  Vector order_scales() const;

  Complex k_;
  Polarization polarization_;
  Background::OutgoingBasis basis_;
  Enclosure enclosure_;
  Index highest_;
};

} // namespace monoscat
