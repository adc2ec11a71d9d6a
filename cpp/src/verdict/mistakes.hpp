// Finds the change of conventions, if any, after which the data conserve energy, or only
// lose it.
#pragma once

#include "multipole/reading.hpp"

#include <monoscat/doubt.hpp>
#include <monoscat/samples/conventions.hpp>

namespace monoscat {

struct Cure {
  Conventions conventions;
  /// What to say once it has been applied.
  Doubt applied;
};

struct Mistake {
  /// Names the cure.
  std::optional<Doubt> doubt;
  /// Where absorption explains the data but a factor would too, a sentence that says so.
  std::string alternative;
  /// The cures that the data prove, the likeliest first. A second is one that only a fit, or the
  /// sign of the contrast, can tell from the first.
  std::vector<Cure> cures = {};
};

/// `sign` is that of the contrast, as far as it is known.
Mistake find_mistake(const Measurement& data, const Reading& given, double sign, bool all_around);

/// Whether the data lose their defects once the ideal direct wave is subtracted.
bool is_cured_by_reference(const Measurement& data, const Reading& given);

/// For a far field that is too weak for find_mistake. It has a doubt unless the data rule out their
/// conjugate, and cures if they prove it.
Mistake judge_time_convention(const Measurement& data, const Reading& reading, double sign);

/// The flags that make this change, as the caller spells them.
std::string flags_of(const Conventions& cure);

} // namespace monoscat
