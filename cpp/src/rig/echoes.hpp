// An antenna sends on a part of the wave that reaches it. With the strength t, it is one more
// source of the amplitude t times what it hears: L. Foldy, Phys. Rev. 67 (1945) 107.
#pragma once

#include "experiment/enclosure.hpp"
#include "rig/slopes.hpp"

#include <monoscat/samples/measurement.hpp>

namespace monoscat {

struct Echoes {
  /// What they add to each sample, and the derivative of that by their strength.
  ComplexMatrix samples, slope;
};

/// Between the near antennas of an experiment. A null object stands for the empty rig.
Echoes echoes_in(const Experiment& experiment, Complex strength, const Scatter& object = nullptr);

/// From samples less their reference, with gains of 1, to the field that the object in the
/// enclosure would scatter between antennas without echoes.
ComplexMatrix without_echoes(Measurement data, Complex strength, const Enclosure& enclosure);

} // namespace monoscat
