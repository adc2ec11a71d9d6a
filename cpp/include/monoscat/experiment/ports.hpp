#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// The sources or the receivers of an experiment. A port is one column or one row of the samples.
struct Ports {
  /// Far ports are unit plane waves or far-field samples. Near ports are unit point sources or
  /// field values.
  bool far = true;
  /// One row a port: the direction in which a far port's wave travels, or a near port's position.
  Matrix coordinates = {};
  /// A sample's squared error counts with the weights of its two ports. Empty means all ones.
  Vector weights = {};
  /// For near ports in 2D, one row each: the Fourier coefficients, of orders -M to M, of the
  /// factor on a line source's far field at each angle. Empty means line sources.
  ComplexMatrix patterns = {};

  Index count() const { return coordinates.rows(); }
};

} // namespace monoscat
