// The waves of 2D antennas with a pattern. Any wave is a sum of plane waves, and its order m at a
// point is the field there if each plane wave, of angle a, is multiplied by exp(i m a). A list of
// orders, like a pattern, runs from -highest to highest.
#pragma once

#include <monoscat/experiment/experiment.hpp>

namespace monoscat {

inline Index highest_order(const ComplexVector& orders) { return orders.size() / 2; }
inline bool has_patterns(const Ports& antennas) { return antennas.patterns.size() > 0; }
/// The pattern of one antenna, which is a line source's if the antennas have none.
ComplexVector pattern_of(const Ports& antennas, Index antenna);
/// Cut off or filled with zeros, one row an antenna.
ComplexMatrix patterns_to_order(const Ports& antennas, Index highest);

/// The orders of the wave that a pattern makes of one with these. There are as many fewer as the
/// pattern has.
ComplexVector shaped(const ComplexVector& pattern, const ComplexVector& orders);
/// The pattern by the direction in which a wave travels, which is how a receiver applies it.
ComplexVector facing(ComplexVector pattern);

/// The derivative of a wave along the vector x + i y, from its orders -1 to 1.
Complex slope_along(Complex direction, Complex k, const ComplexVector& orders);

} // namespace monoscat
