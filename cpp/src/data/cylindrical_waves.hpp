// About a centre, u_inf(x, d) is the sum of C(m, n) exp(i m angle(x)) exp(i n angle(-d)).
// Reciprocity makes C symmetric, and each antenna sees it through a vector of its own.
#pragma once

#include "data/symmetric_fit.hpp"

#include <monoscat/data/measurement.hpp>
#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// A disk that holds the scatterer.
struct Enclosure {
  Complex center;
  double radius;
};

/// The disk through the corners of the region, if there is one.
std::optional<Enclosure> enclosure_of(const std::optional<Grid>& grid);
Enclosure enclosure_of(const Grid& grid);

/// The waves that a disk can send out, each weighted by its norm on the disk.
class CylindricalWaves {
public:
  /// The disk shrinks to keep clear of the antennas.
  CylindricalWaves(const Measurement& data, Enclosure wanted);

  double k() const { return k_; }
  const Enclosure& enclosure() const { return enclosure_; }
  Index highest_order() const { return highest_; }
  /// For the orders from -highest to highest.
  Vector weights() const;

  /// The samples count with their antennas' weights, scaled to a mean of 1.
  SymmetricProblem problem(const Measurement& data) const;
  ComplexMatrix far_field(const ComplexMatrix& coefficients, const Directions& directions) const;

private:
  /// One row an antenna. A far one is given by the direction in which it lies.
  ComplexMatrix seen_from(const Matrix& places, bool far) const;

  double k_;
  Enclosure enclosure_;
  Index highest_;
};

/// Even angles that resolve a ball of this radius about the origin.
Directions directions_for(double k, double radius);

} // namespace monoscat
