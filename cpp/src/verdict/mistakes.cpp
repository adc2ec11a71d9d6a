#include "verdict/mistakes.hpp"

#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "multipole/radius.hpp"
#include "runtime/options.hpp"
#include "runtime/require.hpp"
#include "samples/direct_wave.hpp"
#include "samples/samples.hpp"

#include <memory>
#include <monoscat/samples/conventions.hpp>
#include <monoscat/samples/identities.hpp>
#include <tuple>

namespace monoscat {
namespace {

/// A cure must lower the defect by this factor. Less would name mistakes in noise.
constexpr double least_improvement = 2.5;
/// It must also leave no more than so many times the noise, or the slack.
constexpr double noise_margin = 3, slack = 0.1;
/// Data that only lose energy may just absorb, and get less slack.
constexpr double absorbing_slack = 0.01;
/// A measured factor has two free numbers, which can also mimic absorption. Against that reading it
/// must leave no more than so many times the noise, or the slack.
constexpr double tight_margin = 1.5, tight_slack = 1e-3;
/// Even then it is only a second reading, unless the cured data turn a phase by more than this
/// chord and the factor is larger or smaller than absorption makes it. A black body needs about 2.
constexpr double telling_chord = 0.5, least_absorbing_factor = 0.4, largest_absorbing_factor = 2.5;
/// Or unless it lowers the defect so many times, with at least so many such phases.
constexpr double telling_improvement = 30;
constexpr Index telling_phases = 4;
/// A second reading is mentioned only if the data cannot refute it by more than this, or the noise.
constexpr double simulation_error = 1e-4;
/// Other conventions are tried on completed data, at some cost, where their defect is above this.
constexpr double suspect_completion = 0.1;
/// Completed laboratory data have large defects even when they are right.
constexpr double completed_slack = 0.7;
/// A cure of those is proved if it leaves no more than this, beyond noise_margin times their
/// misfit.
constexpr double proving_slack = 0.02;
/// A completion whose error is over this share of its norm has no telling balance of energy.
constexpr double vague_completion = 0.4;
/// Cures within this factor of the best, plus this share of the present defect, are as good.
constexpr double tie_factor = 1.5, tie_share = 1e-3;

/// A rig's calibration may be off by this much, so a factor nearer to 1 is not named.
constexpr double usual_factor_error = 0.4;
/// An arrangement that leaves this share of the present defect in reciprocity alone is no cure.
constexpr double hopeless_share = 0.65;

/// The conjugate is ruled out at so many standard deviations.
constexpr double confirming_deviations = 3;

/// Relative. What a completion leaves out looks like absorption, so there only gain counts.
double total_defect(const Defects& defects, const Reading& source) {
  if (source.wave_fit) return defects.gain / defects.size + source.wave_fit->fit.misfit;
  return std::max(defects.unitarity, defects.reciprocity.value_or(0)) / defects.size;
}

/// The same, where no energy may be lost either.
double lossless_defect(const Defects& defects, const Reading& source) {
  return total_defect({defects.size, defects.reciprocity, defects.unitarity, defects.unitarity},
                      source);
}

bool keeps_size(const Conventions& cure) { return cure.scale == 1.0 || cure.scale == -1.0; }

/// Each change that a cure makes: what the data seem to do, and the flag that undoes it.
struct Undoing {
  std::string cause, flag;
};

std::vector<Undoing> changes_of(const Conventions& cure) {
  std::vector<Undoing> changes;
  if (cure.conjugate)
    changes.push_back({"be conjugated (time factor exp(+i omega t))", message(options::conjugate)});
  if (cure.normalization != Normalization::native) {
    const bool colton_kress = cure.normalization == Normalization::colton_kress;
    changes.push_back(
        {message("have the normalization '", colton_kress ? "colton-kress" : "operator", "'"),
         message(colton_kress ? options::colton_kress : options::operator_matrix)});
  }
  if (cure.scale != 1.0)
    changes.push_back({keeps_size(cure) ? "have a flipped sign" : "have another normalization",
                       message(options::scale, cure.scale.real()) +
                           (cure.scale.imag() == 0 ? ""
                                                   : message(std::showpos, cure.scale.imag(),
                                                             options::imaginary_suffix))});
  if (cure.source_positions)
    changes.push_back(
        {"give source positions for propagation directions", message(options::source_positions)});
  if (cure.relative_receivers)
    changes.push_back(
        {"give receiver angles relative to the source", message(options::relative_receivers)});
  if (cure.clockwise_receivers)
    changes.push_back({"count the receivers clockwise", message(options::clockwise_receivers)});
  if (cure.receiver_offset_degrees != 0)
    changes.push_back(
        {"list them from the last to the first",
         message(options::receiver_offset, significant(cure.receiver_offset_degrees, 10))});
  return changes;
}

Conventions twin_of(Conventions cure) {
  cure.conjugate = !cure.conjugate;
  cure.scale = -std::conj(cure.scale);
  if (cure.scale.imag() == 0) cure.scale = cure.scale.real();
  return cure;
}

std::string causes_of(const Conventions& cure) {
  return listing(each_of(changes_of(cure), [](const Undoing& change) { return change.cause; }),
                 " and ", " and ");
}

std::string mirror_warning(const Conventions& cure) {
  if (!cure.clockwise_receivers) return "";
  return message(
      ". If it is the sources that run clockwise, the image is mirrored, and the data need ",
      options::clockwise_sources);
}

/// `evidence` is how the data show it.
Cure cure_of(const Conventions& conventions, const std::string& evidence) {
  return {conventions,
          {doubt_codes::convention_corrected,
           message("the data were found to ", causes_of(conventions), ", and were corrected as ",
                   flags_of(conventions), " does. ", evidence, mirror_warning(conventions))}};
}

struct Correction {
  Conventions cure;
  /// The far field before the cure's factors, which several candidates share.
  std::shared_ptr<const Reading> arranged;
  Defects defects{};
  double defect = 0;
  /// Whether it does as well if it also conjugates and negates.
  bool has_twin = false;

  double noise() const { return defects.reciprocity.value_or(0) / defects.size; }
  FarField far_field(std::optional<double> noise_level) const {
    const FarField& source = arranged->far_field;
    return {source.k(), source.directions(),
            convert(samples_of(source), {false, cure.normalization, cure.scale}).values,
            noise_level};
  }
};

/// The factors to try on one arrangement of the samples.
std::vector<Conventions> with_factors(Conventions layout, const Reading& arranged,
                                      const Measurement& data) {
  if (!data.certain.factor) return {layout};
  std::vector<Normalization> normalizations{Normalization::native};
  if (data.receivers.far) normalizations.push_back(Normalization::colton_kress);
  if (!arranged.wave_fit) normalizations.push_back(Normalization::operator_matrix);
  std::vector<Conventions> cures;
  for (const double scale : {1, -1}) {
    for (const Normalization normalization : normalizations) {
      cures.push_back(layout);
      cures.back().normalization = normalization;
      cures.back().scale = scale;
    }
  }
  if (!has_energy_balance(data)) return cures;
  const Complex factor = unitary_factor(arranged.far_field);
  if (!arranged.wave_fit || std::abs(factor - 1.0) > usual_factor_error)
    cures.emplace_back(layout).scale = factor;
  return cures;
}

/// The simplest first.
std::vector<Conventions> layouts_for(const Measurement& data, bool keep_order) {
  std::vector<Conventions> layouts;
  const int count = keep_order ? 2 : 24;
  layouts.reserve(count);
  for (int choice = 0; choice < count; ++choice)
    layouts.push_back({choice % 2 == 1, Normalization::native, 1, choice / 2 % 2 == 1,
                       choice / 4 % 2 == 1, choice >= 8, false,
                       choice >= 16 ? -360 / as_real(data.values.rows()) : 0});
  return layouts;
}

/// The corrections whose arrangement leaves no more than `tolerated` of the samples unreciprocated.
std::vector<Correction> candidates_for(const Measurement& data, const Reading& given,
                                       double tolerated, bool all_around) {
  const Enclosure enclosure =
      given.wave_fit
          ? given.wave_fit->waves.enclosure()
          : Enclosure{given.center,
                      estimate_radius(given.far_field, given.defects.reciprocity.value_or(0))};
  // From a limited aperture, only the misfit can speak for another order of the samples.
  const bool keep_order =
      given.wave_fit && given.wave_fit->fit.misfit < suspect_completion && !all_around;
  std::vector<Correction> candidates;
  for (const Conventions& layout : layouts_for(data, keep_order)) {
    try {
      const Measurement moved = convert(data, layout);
      const bool as_given = changes_of(layout).empty();
      if (!as_given && !as_far_field(moved) &&
          fit_iteratively(OutgoingWaves(moved, enclosure).problem(moved)).misfit > tolerated)
        continue;
      const auto arranged = std::make_shared<const Reading>(
          as_given ? given : read_as_far_field(moved, enclosure, Accuracy::rough));
      if (!arranged->wave_fit && arranged->defects.reciprocity > tolerated * arranged->defects.size)
        continue;
      for (const Conventions& cure : with_factors(layout, *arranged, data)) {
        Correction candidate{cure, arranged};
        candidate.defects = defects_of(candidate.far_field(std::nullopt), has_energy_balance(data));
        // A small enough factor removes any gain.
        candidate.defect =
            (keeps_size(cure) ? total_defect : lossless_defect)(candidate.defects, *arranged);
        candidates.push_back(candidate);
      }
    } catch (const InputError&) {
      continue; // These data cannot have that layout.
    } catch (const SolverError&) {
      continue; // A wrong layout may defeat the fit, and the data are none the worse for it.
    }
  }
  return candidates;
}

/// Conjugating and negating keeps both identities, and turns the sign of the contrast over. So of
/// the cures that fit, the best has no odd factor, then the right sign, then the fewest changes.
Correction likeliest(const std::vector<Correction>& candidates, double tied, double sign) {
  Correction best;
  std::tuple best_rank{true, true, std::numeric_limits<std::size_t>::max(), true};
  for (const Correction& candidate : candidates) {
    if (!(candidate.defect <= tied)) continue;
    const double evidence = sign_evidence(candidate.far_field(candidate.defects.noise_level()));
    const std::tuple rank{!keeps_size(candidate.cure), sign * evidence < 0,
                          changes_of(candidate.cure).size(), !candidate.cure.conjugate};
    if (rank < best_rank) std::tie(best, best_rank) = std::tie(candidate, rank);
  }
  best.has_twin = std::any_of(candidates.begin(), candidates.end(), [&](const Correction& each) {
    return each.defect <= tied && flags_of(each.cure) == flags_of(twin_of(best.cure));
  });
  return best;
}

/// The likeliest cure, if any of the candidates lowers the defect far enough from `present`.
std::optional<Correction> choose(const std::vector<Correction>& candidates, double present,
                                 double least_slack, double sign) {
  const auto best =
      std::min_element(candidates.begin(), candidates.end(),
                       [](const auto& a, const auto& b) { return a.defect < b.defect; });
  if (best == candidates.end()) return std::nullopt;
  const double allowed = std::max(noise_margin * best->noise(), least_slack);
  if (!(best->defect <= std::min(present / least_improvement, allowed))) return std::nullopt;
  return likeliest(candidates, tie_factor * best->defect + tie_share * present, sign);
}

/// The candidates that keep the data's size, judged as those of an absorbing scatterer.
std::vector<Correction> as_absorbing(std::vector<Correction> candidates) {
  const auto resizes = [](const Correction& each) {
    return !keeps_size(each.cure) || each.cure.normalization != Normalization::native;
  };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), resizes), candidates.end());
  for (Correction& each : candidates)
    each.defect = std::max(each.defects.gain / each.defects.size, each.noise());
  return candidates;
}

/// Whether a measured factor does more than absorption could.
bool is_telling(const Correction& cured, double present) {
  const FarField data = cured.far_field(std::nullopt);
  const Vector squares = square(unitarity_constant(data.k(), data.directions().dimension())) *
                         eigenvalues(complex_gram(data.operator_matrix()));
  const Index phases = (squares.array() > square(telling_chord)).count();
  const double size = std::abs(cured.cure.scale);
  return (phases > 0 && (size < least_absorbing_factor || size > largest_absorbing_factor)) ||
         (phases >= telling_phases && present > telling_improvement * cured.defect);
}

Mistake advice(const Correction& cured, double present, double sign, const std::string& more = "") {
  const Conventions& cure = cured.cure;
  const std::string lowers =
      message("lowers their defect from ", percent(present), " to ", percent(cured.defect, 1));
  std::string text = message("the data seem to ", causes_of(cure), ": loading them with ",
                             flags_of(cure), " ", lowers);
  const bool has_twin = cured.has_twin && (cure.conjugate || cure.scale == -1.0);
  if (has_twin)
    text += sign != 0 ? message(" (this takes the contrast to be ",
                                sign > 0 ? "positive" : "negative", ")")
                      : message(" (so would ", flags_of(twin_of(cure)),
                                ", with a contrast of the other sign)");
  text += mirror_warning(cure);
  if (!keeps_size(cure))
    text += message(". To have the factor fitted, use ", options::fitted_factor);
  Mistake mistake{
      Doubt{doubt_codes::wrong_convention, text + more}, "", {cure_of(cure, "That " + lowers)}};
  if (has_twin) mistake.cures.push_back(cure_of(twin_of(cure), "That " + lowers));
  return mistake;
}

constexpr const char* then_absorbs = ". The scatterer then absorbs";

std::string second_reading(const Conventions& cure) {
  return message(". If you know that it does not absorb, the data have a wrong factor: ",
                 flags_of(cure), " would fit them too");
}

/// A cure of completed data may leave them losing energy, where another would not.
Mistake advise_completed(const Correction& cured, std::vector<Correction> candidates,
                         double present, double sign) {
  for (Correction& each : candidates) each.defect = lossless_defect(each.defects, *each.arranged);
  const std::optional<Correction> lossless =
      choose(candidates, lossless_defect(cured.defects, *cured.arranged), slack, sign);
  if (!lossless) return advice(cured, present, sign);
  if (keeps_size(lossless->cure) || is_telling(*lossless, present))
    return advice(*lossless, present, sign);
  Mistake mistake = advice(cured, present, sign, then_absorbs + second_reading(lossless->cure));
  mistake.cures.resize(1);
  mistake.cures.front().applied.text += then_absorbs + second_reading(lossless->cure);
  mistake.cures.push_back(advice(*lossless, present, sign).cures.front());
  return mistake;
}

/// For completed data that only lose energy, as too small a factor also makes them do.
Mistake find_small_factor(const Reading& given, double sign) {
  const double present = lossless_defect(given.defects, given);
  Correction cured{{}, std::make_shared<const Reading>(given)};
  cured.cure.scale = unitary_factor(given.far_field);
  cured.defects = defects_of(cured.far_field(std::nullopt));
  cured.defect = lossless_defect(cured.defects, given);
  if (std::abs(cured.cure.scale - 1.0) <= usual_factor_error ||
      cured.defect > present / least_improvement)
    return {};
  if (is_telling(cured, present)) return advice(cured, present, sign);
  return {std::nullopt, second_reading(cured.cure)};
}

} // namespace

std::string flags_of(const Conventions& cure) {
  std::string flags;
  for (const Undoing& change : changes_of(cure))
    flags += (flags.empty() ? "" : message(options::separator)) + change.flag;
  return flags;
}

bool is_cured_by_reference(const Measurement& data, const Reading& given) {
  if (!given.wave_fit) return false;
  const double present = total_defect(given.defects, given);
  const auto scattered = present > suspect_completion ? less_direct_wave(data) : std::nullopt;
  if (!scattered || weighted_values(*scattered).isZero(0)) return false;
  const Reading cured =
      read_as_far_field(*scattered, given.wave_fit->waves.enclosure(), Accuracy::rough);
  return total_defect(cured.defects, cured) < present / least_improvement;
}

Mistake find_mistake(const Measurement& data, const Reading& given, double sign, bool all_around) {
  // What was mostly filled in need not balance, so only the misfit can speak for a cure.
  if (given.wave_fit && has_energy_balance(data) &&
      (!all_around || given.far_field.noise_level() > vague_completion * given.defects.size)) {
    Measurement unscaled = data;
    unscaled.certain.factor = false;
    Reading vague = given;
    vague.defects = defects_of(given.far_field, false);
    return find_mistake(unscaled, vague, sign, all_around);
  }
  const double present = total_defect(given.defects, given);
  const std::vector<Correction> candidates =
      given.wave_fit && present <= suspect_completion
          ? std::vector<Correction>()
          : candidates_for(data, given, hopeless_share * present, all_around);
  if (given.wave_fit) {
    Mistake mistake;
    if (const auto cured = choose(candidates, present, completed_slack, sign)) {
      mistake = advise_completed(*cured, candidates, present, sign);
      // A cure that only helps is advice, and no proof.
      if (mistake.cures.size() == 1 && keeps_size(mistake.cures[0].conventions) &&
          cured->defect >
              noise_margin * cured->arranged->wave_fit.value_or(*given.wave_fit).fit.misfit +
                  proving_slack)
        mistake.cures.clear();
    } else if (has_energy_balance(data)) {
      mistake = find_small_factor(given, sign);
    }
    // A fit that passes through every sample may have aliased them, and no sample is left to tell.
    if (mistake.doubt && !given.wave_fit->shows_noise)
      return {Doubt{doubt_codes::convention_unconfirmed,
                    message("the samples are too few to tell which holds: either the scatterer "
                            "needs more antennas, or ",
                            mistake.doubt->text)},
              ""};
    return mistake;
  }
  const double noise = given.defects.reciprocity.value_or(0);
  const bool passive = given.defects.passive(noise);
  const auto lossless = choose(candidates, present, passive ? absorbing_slack : slack, sign);
  std::string alternative;
  if (lossless) {
    const bool tight = lossless->defect <= std::max(tight_margin * lossless->noise(), tight_slack);
    if (keeps_size(lossless->cure) || (tight && is_telling(*lossless, present)))
      return advice(*lossless, present, sign);
    if (lossless->defect <= std::max(tight_margin * lossless->noise(), simulation_error))
      alternative = second_reading(lossless->cure);
  }
  const double gained = std::max(given.defects.gain, noise) / given.defects.size;
  if (const auto absorbing = choose(as_absorbing(candidates), gained, absorbing_slack, sign))
    return advice(*absorbing, gained, sign, then_absorbs + alternative);
  if (lossless && !passive) return advice(*lossless, present, sign);
  return {std::nullopt, alternative};
}

// Without gain, Im F is at least gamma F^H F / 2. The slope of the one on the other is thus 1 or
// more, and for conjugated data -1 or less. It sees far below the noise of a single eigenvalue.
Mistake judge_time_convention(const Measurement& data, const Reading& reading, double sign) {
  // Conjugated near fields are incoming waves, which the fit of outgoing ones rejects.
  if (data.certain.time_factor || !data.certain.factor || !data.sources.far || !data.receivers.far)
    return {};
  const ComplexMatrix f = reading.far_field.operator_matrix();
  const ComplexMatrix scattered = unitarity_constant(data.k.real(), data.dimension()) / 2 *
                                  complex_product(f, f, Form::adjoint_left);
  const ComplexMatrix direction = scattered / scattered.norm();
  const double slope = inner(direction, hermitian_part(-imaginary_unit * f)) / scattered.norm();
  const double noise =
      reading.wave_fit ? reading.wave_fit->fit.misfit * f.norm() / as_real(f.rows())
                       : reading.defects.noise_level() / level_of_unit_noise(data.values.rows());
  const double margin = confirming_deviations * noise / std::sqrt(2.0) / scattered.norm();
  if (slope > std::max(0.0, margin - 1)) return {};
  const bool proved = slope < std::min(0.0, 1 - margin);
  Mistake mistake{
      Doubt{doubt_codes::convention_unconfirmed,
            message("these data cannot confirm the time convention exp(-i omega t): ",
                    proved ? "their energy balance favours the other one"
                           : "the scatterer is too weak for their noise",
                    ". If they have exp(+i omega t), the image is mirrored through the origin, "
                    "and they need ",
                    options::conjugate)},
      ""};
  if (!proved) return mistake;
  // Conjugating keeps the sign of a weak contrast, and negating turns it over.
  Conventions cure{true};
  if (sign * sign_evidence(reading.far_field) < 0) cure = twin_of(cure);
  for (const Conventions& each : {cure, twin_of(cure)})
    mistake.cures.push_back(cure_of(each, "As they were given, they gain energy"));
  return mistake;
}

} // namespace monoscat
