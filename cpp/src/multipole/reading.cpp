#include "multipole/reading.hpp"

#include "samples/samples.hpp"

namespace monoscat {

FarField Reading::about_origin() const { return centered_on(far_field, -center); }

Reading reading_of(const FarField& data, const Vector& center, bool energy_balance) {
  const FarField centered = centered_on(data, center);
  return {centered, defects_of(centered, energy_balance), std::nullopt, center};
}

Reading reading_of(const WaveFit& wave_fit, bool energy_balance,
                   const std::optional<Directions>& directions) {
  const Vector& center = wave_fit.waves.enclosure().center;
  Reading reading = reading_of(
      wave_fit.completion(directions ? *directions : wave_fit.directions(center)).far_field, center,
      energy_balance);
  reading.wave_fit = wave_fit;
  return reading;
}

Reading read_as_far_field(const Measurement& data, const std::optional<Enclosure>& enclosure,
                          Accuracy accuracy, const std::optional<Directions>& directions) {
  if (const std::optional<FarField> whole = as_far_field(data))
    return reading_of(*whole, center_of(data, enclosure), has_energy_balance(data));
  return reading_of(fit_waves(data, enclosure, accuracy), has_energy_balance(data), directions);
}

} // namespace monoscat
