#include "data/reading.hpp"

#include "data/samples.hpp"

namespace monoscat {

Reading read_as_far_field(const Measurement& data, const std::optional<Enclosure>& enclosure,
                          const std::optional<Directions>& directions) {
  if (const std::optional<FarField> whole = as_far_field(data))
    return {*whole, defects_of(*whole), std::nullopt};
  const Expansion expansion = expand(data, enclosure);
  const FarField completed = expansion.completion(directions).far_field;
  Defects defects = defects_of(completed);
  // A body may absorb less than a lossy host, so no balance of energy holds there.
  if (data.attenuation > 0) defects.unitarity = defects.gain = 0;
  return {completed, defects, expansion};
}

} // namespace monoscat
