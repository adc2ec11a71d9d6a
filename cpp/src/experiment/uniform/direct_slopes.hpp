// How the direct wave of the uniform background changes with the place and the pattern of its
// ports.
#pragma once

#include "experiment/experiment.hpp"

namespace monoscat {

/// Each list has a matrix for the shift along each axis. Unless `order` is 0, one follows for each
/// coefficient of a pattern of that order.
struct Slopes {
  ComplexMatrix samples;
  std::vector<ComplexMatrix> by_receiver, by_source;
  Index order = 0;
  /// By the host's wave number, and by the strength of the antennas' echoes. Empty unless those are
  /// fitted.
  ComplexMatrix by_host = {}, by_echo = {};

  /// The other must have the same order.
  Slopes& operator+=(const Slopes& other);
};

inline Index slope_count(int dimension, Index order) {
  return dimension + (order > 0 ? 2 * order + 1 : 0);
}

/// `wave` is the experiment's direct wave. The order must be at least that of the patterns.
Slopes direct_slopes(const Experiment& experiment, const ComplexMatrix& wave, Index order);

} // namespace monoscat
