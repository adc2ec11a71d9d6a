#pragma once

#include "multipole/reading.hpp"

namespace monoscat {

/// A far field on far more directions than its orders need, read on a rule that just holds them.
/// Its reciprocity defect is still that of all the samples. Unset if there is no such rule.
std::optional<Reading> read_thinned(const FarField& data, const Vector& center, bool energy_balance,
                                    Index least_directions = 0);

/// With fewer directions than this, using fewer still would save little time.
inline constexpr Index many_directions = 96;

} // namespace monoscat
