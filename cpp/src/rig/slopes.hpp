// How samples change with the place and the pattern of each of their two antennas.
#pragma once

#include "experiment/experiment.hpp"
#include "runtime/numbers.hpp"

#include <vector>

namespace monoscat {

/// Each list has a matrix for the shift along each axis. Unless `order` is 0, one follows for each
/// coefficient of a pattern of that order.
struct Slopes {
  ComplexMatrix samples;
  std::vector<ComplexMatrix> by_receiver, by_source;
  Index order = 0;

  /// The other must have the same order.
  Slopes& operator+=(const Slopes& other);
};

/// Of the direct wave. The order must be at least that of the patterns.
Slopes direct_slopes(const Experiment& experiment, Index order);

/// The field that one object scatters between any antennas.
using Scatter = std::function<ComplexMatrix(const Experiment&)>;

/// That field for antennas near some present ones, to first order.
class Response {
public:
  Response(const Scatter& scatter, Experiment present, Index order);

  Index order() const { return slopes_.order; }
  Slopes at(const Experiment& experiment) const;

private:
  Experiment present_;
  Slopes slopes_;
};

} // namespace monoscat
