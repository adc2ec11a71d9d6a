#pragma once

#include <cstdint>
#include <monoscat/samples/far_field.hpp>

namespace monoscat {

enum class Linearization : std::uint8_t {
  /// The paper's V = (F + F^H) / 2.
  born,
  /// Theta / gamma, where exp(i Theta) is the unitary factor of I + i gamma F. A heuristic that
  /// assumes no absorption and phases below 2 pi.
  phase,
};

/// The Hermitian matrix that the sum of q_m S_m approximates. `sign` is that of the contrast;
/// it decides where the phases are cut.
MONOSCAT_API ComplexMatrix linearize(const FarField& data,
                                     Linearization linearization = Linearization::born,
                                     double sign = 1);

} // namespace monoscat
