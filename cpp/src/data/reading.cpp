#include "data/reading.hpp"

#include "data/samples.hpp"

namespace monoscat {

Reading read_as_far_field(const Measurement& data, const std::optional<Enclosure>& enclosure,
                          Accuracy accuracy, const std::optional<Directions>& directions) {
  if (const std::optional<FarField> whole = as_far_field(data))
    return {*whole, defects_of(*whole, has_energy_balance(data)), std::nullopt};
  const Expansion expansion = expand(data, enclosure, accuracy);
  const FarField completed = expansion.completion(directions).far_field;
  return {completed, defects_of(completed, has_energy_balance(data)), expansion};
}

} // namespace monoscat
