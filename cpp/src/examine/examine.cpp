#include "examine/examine.hpp"

#include "examine/bad_samples.hpp"
#include "multipole/reading.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

std::optional<Reading> read(const Measurement& data, const ExamineSettings& settings) {
  const std::optional<FarField> whole = as_far_field(data);
  if (whole && settings.thin)
    if (auto thinned =
            read_thinned(*whole, center_of(data, settings.enclosure), has_energy_balance(data)))
      return thinned;
  if (!whole && !settings.completion) return std::nullopt;
  return read_as_far_field(data, settings.enclosure, settings.completion.value_or(Accuracy::full),
                           settings.directions);
}

/// One instrument took all frequencies, so a set that cannot show its noise has that of its
/// neighbour.
Noise noise_like(const Measurement& neighbour, const Measurement& data) {
  Noise noise = neighbour.noise;
  noise.per_sample = noise.per_sample / typical_sample(neighbour) * typical_sample(data);
  return noise;
}

} // namespace

std::optional<FarField> Examined::whole_far_field() const {
  if (!far_field) return std::nullopt;
  return with_noise_level(as_far_field(lowest()).value_or(*far_field), far_field->noise_level());
}

std::optional<double> Examined::completion_misfit() const {
  const std::optional<Reading>& reading = findings.front().reading;
  return reading && reading->wave_fit ? std::optional(findings.front().misfit) : std::nullopt;
}

Examined examine(Series series, const ExamineSettings& settings) {
  Examined examined{std::move(series), {}, settings.tight ? settings.tight : settings.enclosure};
  std::vector<Screening> screenings = screen(examined.measurements, examined.enclosure);
  for (Index set = 0; set < length(examined.measurements); ++set) {
    Measurement& data = examined.measurements[set];
    Screening& screened = screenings[set];
    data = std::move(screened.data);
    Findings& found = examined.findings.emplace_back(Findings{screened.bad, screened.doubt});
    found.reading = read(data, set == 0 ? settings : ExamineSettings{examined.enclosure, {}});
    if (const auto estimate = estimate_noise(data, found.reading, examined.enclosure)) {
      found.misfit = estimate->misfit;
      data = with_noise_estimate(std::move(data), estimate->noise);
    } else if (set > 0) {
      data = with_noise_estimate(data, noise_like(examined.measurements[set - 1], data));
    }
  }
  if (const std::optional<Reading>& reading = examined.findings.front().reading)
    examined.far_field =
        with_noise_level(reading->about_origin(),
                         examined.lowest().noise.level.value_or(noise_of(*reading).estimated));
  return examined;
}

Examined accept(Series series, const Enclosure& enclosure) {
  for (Measurement& data : series.measurements) data = without_zeros(std::move(data));
  std::vector<Findings> nothing(series.measurements.size());
  return {std::move(series), std::move(nothing), enclosure};
}

Examined with_factors(Examined examined, const std::vector<Complex>& factors) {
  examined.fitted_factor = examined.fitted_factor || !factors.empty();
  for (Index set = 0; set < length(factors); ++set) {
    Measurement& data = examined.measurements[set];
    scale_samples(data, factors[set]);
    data.noise.inexact_gain = data.noise.inexact_gain || !data.certain.factor;
    data.certain.factor = true;
  }
  if (std::optional<FarField>& far = examined.far_field; far && !factors.empty())
    far = FarField(far->k(), far->directions(), factors[0] * far->u_inf(),
                   std::abs(factors[0]) * far->noise_level(), far->polarization());
  return examined;
}

} // namespace monoscat
