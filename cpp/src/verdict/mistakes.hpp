// Finds the change of conventions, if any, after which the data conserve energy, or only
// lose it.
#pragma once

#include "multipole/reading.hpp"

#include <monoscat/doubt.hpp>

namespace monoscat {

struct Mistake {
  /// Names the cure.
  std::optional<Doubt> doubt;
  /// Where absorption explains the data but a factor would too, a sentence that says so.
  std::string alternative;
};

/// `sign` is that of the contrast, as far as it is known.
Mistake find_mistake(const Measurement& data, const Reading& given, double sign, bool all_around);

/// Whether the data lose their defects once the ideal direct wave is subtracted.
bool is_cured_by_reference(const Measurement& data, const Reading& given);

/// A doubt if a far field is too weak to rule out its conjugate, whose image is its mirror image.
std::optional<Doubt> judge_time_convention(const Measurement& data, const Reading& reading);

} // namespace monoscat
