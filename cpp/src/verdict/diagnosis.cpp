#include "verdict/data_verdict.hpp"

#include "examine/noise.hpp"
#include "multipole/radius.hpp"
#include "runtime/options.hpp"
#include "runtime/require.hpp"
#include "samples/direct_wave.hpp"
#include "samples/samples.hpp"
#include "verdict/mistakes.hpp"
#include "verdict/setup_verdict.hpp"

namespace monoscat {
namespace {

// Defects are relative to |F|_2 unless they are compared with a noise level.

/// Laboratory data leave a smaller misfit than this, and wrong positions a larger one.
constexpr double hopeless_misfit = 0.35;
/// Past this reciprocity defect there is hardly a signal.
constexpr double hopeless_reciprocity = 0.4;
/// Energy is not conserved above this defect, if that is also so many times the noise.
constexpr double energy_defect = 0.05, energy_noise_ratio = 3;
/// A completion may gain this much, and so many times its own error, by poor calibration alone.
constexpr double completed_gain = 0.5, completed_gain_errors = 2;

/// What a completion fills in looks like absorption, and so does a rig's error: up to this multiple
/// of its misfit.
constexpr double completed_loss_misfits = 5;

/// A given level is too low under this share of what the data prove, unless that is only rounding.
constexpr double too_low = 0.5, rounding_noise = 1e-7;
/// It is too high at so many times the estimate, if that costs detail. Less is a cautious bound.
constexpr double too_high = 5, costly_level = 0.02;
/// The estimated radius has a wide margin, so it must be this many times the region's to lie
/// outside. The estimated centre must be outside by this phase.
constexpr double outside_factor = 1.8, outside_phase = 0.2;

std::optional<Doubt> judge_noise_level(double given, const ShownNoise& noise, double size) {
  const bool low = given < too_low * noise.proved && noise.proved > rounding_noise * size;
  const bool high = given > too_high * noise.estimated && given > costly_level * size;
  if (!low && !high) return std::nullopt;
  return Doubt{doubt_codes::noise_level_contradicted,
               message("the data contradict the given noise level ", significant(given, 3),
                       ": they show about ", significant(noise.estimated, 3), ", so ",
                       low ? "the bounds will have spikes" : "detail will be lost",
                       ". The level is absolute (the data's norm is ", significant(size, 3),
                       "); correct it with ", options::noise_level)};
}

/// A bare matrix is read as a far field, whatever it is.
std::string may_be_near() {
  return message(". If they are a near field, give the antennas' positions ", options::positions);
}

Doubt energy_doubt(double share, const std::string& more = "") {
  return {doubt_codes::energy_not_conserved,
          message("the data do not conserve energy (unitarity defect ", percent(share),
                  "): the directions are too few, or the calibration or normalization is wrong",
                  more)};
}

Doubt absorption_doubt(const Reading& reading) {
  return {doubt_codes::absorbing_scatterer,
          message("the scatterer absorbs ", percent(absorbed_share(reading.far_field)),
                  " of the energy that it takes from the waves. Only the method 'refined' models "
                  "that, unless ",
                  options::not_absorbing, " is given; the others may misjudge the shape")};
}

/// For defects that no known mistake explains.
std::optional<Doubt> judge_physics(const Reading& reading, const ShownNoise& noise,
                                   bool all_around) {
  const Defects& defects = reading.defects;
  if (reading.wave_fit) {
    if (auto doubt = judge_wave_fit(reading.wave_fit->fit.misfit)) return doubt;
    // Else too much was filled in to balance the energy.
    if (!all_around) return std::nullopt;
    if (defects.gain > completed_gain * defects.size + completed_gain_errors * noise.estimated)
      return energy_doubt(defects.gain / defects.size);
    const double errors = noise.estimated + completed_loss_misfits / energy_noise_ratio *
                                                reading.wave_fit->fit.misfit * defects.size;
    if (defects.passive(noise.estimated) &&
        defects.unitarity > std::max(energy_defect * defects.size, energy_noise_ratio * errors))
      return absorption_doubt(reading);
  } else if (noise.proved > hopeless_reciprocity * defects.size) {
    return Doubt{
        doubt_codes::not_reciprocal,
        message(
            "the data are far from reciprocal: they are mostly noise, or their angles are wrong",
            may_be_near())};
  } else if (defects.unitarity >
             std::max(energy_defect * defects.size, energy_noise_ratio * noise.proved)) {
    return defects.passive(noise.proved)
               ? absorption_doubt(reading)
               : energy_doubt(defects.unitarity / defects.size, may_be_near());
  }
  return std::nullopt;
}

std::string coordinates_of(const Vector& point, double scale) {
  std::string text;
  for (const double each : point)
    text +=
        message(text.empty() ? "(" : ", ", significant(std::abs(each) < scale / 100 ? 0 : each, 3));
  return text + ")";
}

std::optional<Doubt> judge_region(const Reading& reading, double radius, const Grid& region,
                                  bool all_around) {
  const auto doubt = [](const std::string& finding) {
    return Doubt{doubt_codes::outside_region,
                 message("the scatterer seems to ", finding,
                         " outside the region: check the region, k and the units")};
  };
  if (const auto offset = all_around ? estimate_center(reading.far_field) : std::nullopt)
    for (int axis = 0; axis < region.dimension(); ++axis)
      if (reading.far_field.k() * (std::abs((*offset)(axis)) - region.extent(axis) / 2) >
          outside_phase)
        return doubt(
            message("lie near ", coordinates_of(reading.center + *offset, region.radius()), ","));
  if (radius <= outside_factor * region.radius()) return std::nullopt;
  return doubt(message("reach ", significant(radius, 3), " from the region's centre, far"));
}

Mistake judge_conventions(const Measurement& data, const Reading& reading, const ShownNoise& noise,
                          double sign, bool all_around) {
  if (weighted_values(data).imag().isZero(0))
    return {Doubt{doubt_codes::real_samples,
                  message("every imaginary part of the samples is zero, so the image will be "
                          "wrong. If they are the magnitudes of total fields, use ",
                          options::magnitude_only,
                          ". Otherwise save the complex field, with its phase")},
            ""};
  if ((all_around && resembles_direct_wave(data)) || is_cured_by_reference(data, reading))
    return {
        Doubt{doubt_codes::direct_wave,
              message("the samples seem to hold the direct wave from source to receiver, "
                      "where the scattered field alone is needed: subtract a measurement "
                      "without the object, ",
                      options::reference, ", or say that they are total fields, ", options::total)},
        ""};
  return noise.suspect ? find_mistake(data, reading, sign, all_around) : Mistake();
}

} // namespace

std::optional<Doubt> judge_wave_fit(double misfit) {
  if (misfit <= hopeless_misfit) return std::nullopt;
  return Doubt{doubt_codes::samples_unexplained,
               message("no scatterer in the region fits the samples: the far-field fit misses by ",
                       percent(misfit),
                       ". Unless they are that noisy, check k, the units, the region, and the "
                       "positions and the order of the receivers and the sources (as text, 10 "
                       "sorts before 2)")};
}

Diagnosis diagnose(const Measurement& data, const Reading& reading, double sign,
                   const std::optional<Grid>& region) {
  const Defects& defects = reading.defects;
  const ShownNoise noise = noise_of(reading);
  const double level = data.noise.level.value_or(noise.estimated);
  const Index antennas = std::max(data.values.rows(), data.values.cols());

  Diagnosis report{{{data.k.real(), reading.far_field.directions(), reading.about_origin().u_inf(),
                     level, data.polarization}}};
  if (reading.wave_fit) {
    report.reciprocity_defect = report.completion_misfit = reading.wave_fit->fit.misfit;
  } else if (defects.reciprocity) {
    report.reciprocity_defect = *defects.reciprocity / defects.size;
  }
  report.unitarity_defect = defects.unitarity / defects.size;
  report.estimated_noise_level = noise.estimated;
  double radius = scatterer_radius(reading);
  // A fit fills a wide region with waves that the samples do not fix, which makes the scatterer
  // seem to need more antennas.
  if (reading.wave_fit && reading.wave_fit->given_radius &&
      antennas < required_directions(data.k.real(), radius, data.dimension()))
    radius = std::min(radius, scatterer_radius(reading_of(fit_waves_about(data, reading.center),
                                                          has_energy_balance(data))));
  report.radius = reading.center.norm() + radius;
  report.region = region_around({reading.center, radius});
  report.required_directions = required_directions(data.k.real(), radius, data.dimension());
  const std::optional<Doubt> aperture = judge_aperture(data, reading.center);
  const bool all_around = !aperture && !judge_aperture(data, reading.center, true);
  report.enough_directions = antennas >= report.required_directions && !aperture;

  // Under a wrong convention the other figures are wrong too, and would name false causes.
  const Mistake mistake = judge_conventions(data, reading, noise, sign, all_around);
  if (mistake.doubt) {
    report.doubts = {*mistake.doubt};
    report.cures = mistake.cures;
    if (aperture) report.doubts.push_back(*aperture);
    return report;
  }
  std::optional<Doubt> physics = judge_physics(reading, noise, all_around);
  if (physics) physics->text += mistake.alternative;
  const Mistake of_time =
      physics || !all_around ? Mistake() : judge_time_convention(data, reading, sign);
  report.cures = of_time.cures;
  for (const auto& doubt :
       {physics, judge_noise_level(level, noise, defects.size), aperture, of_time.doubt,
        region ? judge_region(reading, radius, *region, all_around) : std::nullopt})
    if (doubt) report.doubts.push_back(*doubt);
  if (antennas < report.required_directions)
    report.doubts.push_back(
        {doubt_codes::scatterer_undersampled,
         message("too few directions for the scatterer: ", antennas, " where at least ",
                 report.required_directions, " are needed")});
  return report;
}

} // namespace monoscat
