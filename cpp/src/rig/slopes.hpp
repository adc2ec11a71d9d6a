// How samples change with the place and the pattern of each of their two antennas.
#pragma once

#include "experiment/uniform/direct_slopes.hpp"
#include "runtime/numbers.hpp"

#include <vector>

namespace monoscat {

/// The field that one object scatters between any antennas.
using Scatter = std::function<ComplexMatrix(const Experiment&)>;

/// The field that an object scatters between antennas near some present ones, to first order.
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
