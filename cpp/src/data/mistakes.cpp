#include "data/mistakes.hpp"

#include "data/samples.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/require.hpp"

#include <memory>
#include <monoscat/data/conventions.hpp>
#include <monoscat/data/identities.hpp>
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
/// Completed laboratory data have large defects even when they are right.
constexpr double completed_slack = 0.7;
/// Cures within this factor of the best, plus this share of the present defect, are as good.
constexpr double tie_factor = 1.5, tie_share = 1e-3;

/// The conjugate is ruled out at so many standard deviations.
constexpr double confirming_deviations = 3;

/// Relative. What a completion leaves out looks like absorption, so there only gain counts.
double total_defect(const Defects& defects, const Reading& source) {
  if (source.expansion) return defects.gain / defects.size + source.expansion->fit.misfit;
  return std::max(defects.unitarity, defects.reciprocity.value_or(0)) / defects.size;
}

/// The c that brings c F closest to unitarity, which is linear in the parts of 1 / conj(c).
Complex best_scale(const FarField& data) {
  const ComplexMatrix f = data.operator_matrix();
  const ComplexMatrix a = 2 * hermitian_part(imaginary_unit * f), b = -2 * hermitian_part(f);
  const ComplexMatrix target = -unitarity_constant(data.k(), data.directions().dimension()) *
                               complex_product(f, f, Form::adjoint_left);
  // The ridge picks the least answer where one of the two parts is only rounding.
  const double size = a.squaredNorm() + b.squaredNorm(), ridge = square(1e3 * epsilon);
  const double aa = a.squaredNorm() / size + ridge, bb = b.squaredNorm() / size + ridge,
               ab = inner(a, b) / size;
  const double along_a = inner(a, target) / size, along_b = inner(b, target) / size;
  const Complex scale =
      (aa * bb - ab * ab) / Complex(bb * along_a - ab * along_b, ab * along_a - aa * along_b);
  return std::isnormal(std::abs(scale)) ? scale : 1;
}

bool keeps_size(const Conventions& cure) { return cure.scale == 1.0 || cure.scale == -1.0; }

/// Each change that a cure makes: what the data seem to do, and the flag that undoes it.
struct Change {
  std::string cause, flag;
};

std::vector<Change> changes_of(const Conventions& cure) {
  std::vector<Change> changes;
  if (cure.conjugate)
    changes.push_back({"be conjugated (time factor exp(+i omega t))", "--conjugate"});
  if (cure.normalization != Normalization::native) {
    const char* name =
        cure.normalization == Normalization::colton_kress ? "colton-kress" : "operator";
    changes.push_back(
        {message("have the normalization '", name, "'"), message("--normalization ", name)});
  }
  if (cure.scale != 1.0)
    changes.push_back(
        {keeps_size(cure) ? "have a flipped sign" : "have another normalization",
         message("--scale=", cure.scale.real()) +
             (cure.scale.imag() == 0 ? "" : message(std::showpos, cure.scale.imag(), 'j'))});
  if (cure.source_positions)
    changes.push_back({"give source positions for propagation directions", "--source-positions"});
  if (cure.relative_receivers)
    changes.push_back({"give receiver angles relative to the source", "--relative-receivers"});
  return changes;
}

struct Candidate {
  Conventions cure;
  /// The far field before the cure's factors, which several candidates share.
  std::shared_ptr<const Reading> arranged;
  Defects defects{};
  double defect = 0;

  double noise() const { return defects.reciprocity.value_or(0) / defects.size; }
  FarField far_field(std::optional<double> noise_level) const {
    const FarField& source = arranged->far_field;
    return {source.k(), source.directions(),
            convert(samples_of(source), {false, cure.normalization, cure.scale}).values,
            noise_level};
  }
};

/// The factors to try on one arrangement of the samples.
std::vector<Conventions> with_factors(Conventions layout, const Reading& arranged, bool far) {
  std::vector<Normalization> normalizations{Normalization::native};
  if (far) normalizations.push_back(Normalization::colton_kress);
  if (!arranged.expansion) normalizations.push_back(Normalization::operator_matrix);
  std::vector<Conventions> cures;
  for (const double scale : {1, -1}) {
    for (const Normalization normalization : normalizations) {
      cures.push_back(layout);
      cures.back().normalization = normalization;
      cures.back().scale = scale;
    }
  }
  if (!arranged.expansion) cures.emplace_back(layout).scale = best_scale(arranged.far_field);
  return cures;
}

/// The simplest first.
std::vector<Candidate> candidates_for(const Measurement& data, const Reading& given) {
  std::optional<Enclosure> enclosure;
  if (given.expansion) enclosure = given.expansion->waves.enclosure();
  std::vector<Candidate> candidates;
  for (int choice = 0; choice < 8; ++choice) {
    const Conventions layout{choice % 2 == 1, Normalization::native, 1, choice / 2 % 2 == 1,
                             choice / 4 == 1};
    try {
      const auto arranged = std::make_shared<const Reading>(
          choice == 0 ? given : read_as_far_field(convert(data, layout), enclosure));
      for (const Conventions& cure : with_factors(layout, *arranged, data.receivers.far)) {
        Candidate candidate{cure, arranged};
        candidate.defects = defects_of(candidate.far_field(std::nullopt));
        if (data.attenuation > 0) candidate.defects.gain = 0;
        candidate.defect = total_defect(candidate.defects, *arranged);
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
Candidate likeliest(const std::vector<Candidate>& candidates, double tied, double sign) {
  Candidate best;
  std::tuple best_rank{true, true, std::numeric_limits<std::size_t>::max()};
  for (const Candidate& candidate : candidates) {
    if (!(candidate.defect <= tied)) continue;
    const double evidence = sign_evidence(candidate.far_field(candidate.defects.noise_level()));
    const std::tuple rank{!keeps_size(candidate.cure), sign * evidence < 0,
                          changes_of(candidate.cure).size()};
    if (rank < best_rank) std::tie(best, best_rank) = std::tie(candidate, rank);
  }
  return best;
}

/// The likeliest cure, if any of the candidates lowers the defect far enough from `present`.
std::optional<Candidate> choose(const std::vector<Candidate>& candidates, double present,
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
std::vector<Candidate> as_absorbing(std::vector<Candidate> candidates) {
  const auto resizes = [](const Candidate& each) {
    return !keeps_size(each.cure) || each.cure.normalization != Normalization::native;
  };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), resizes), candidates.end());
  for (Candidate& each : candidates)
    each.defect = std::max(each.defects.gain / each.defects.size, each.noise());
  return candidates;
}

/// Whether a measured factor does more than absorption could.
bool is_telling(const Candidate& cured, double present) {
  const FarField data = cured.far_field(std::nullopt);
  const Vector squares = square(unitarity_constant(data.k(), data.directions().dimension())) *
                         eigenvalues(complex_gram(data.operator_matrix()));
  const Index phases = (squares.array() > square(telling_chord)).count();
  const double size = std::abs(cured.cure.scale);
  return (phases > 0 && (size < least_absorbing_factor || size > largest_absorbing_factor)) ||
         (phases >= telling_phases && present > telling_improvement * cured.defect);
}

std::string flags_of(const Conventions& cure) {
  std::string flags;
  for (const Change& change : changes_of(cure)) flags += (flags.empty() ? "" : " ") + change.flag;
  return flags;
}

Doubt advice(const Candidate& cured, double present, double sign, const std::string& more = "") {
  const Conventions& cure = cured.cure;
  std::string causes;
  for (const Change& change : changes_of(cure))
    causes += (causes.empty() ? "" : " and ") + change.cause;
  std::string text =
      message("the data seem to ", causes, ": loading them with ", flags_of(cure),
              " lowers their defect from ", percent(present), " to ", percent(cured.defect, 1));
  if (cure.conjugate || cure.scale == -1.0)
    text += message(" (this takes the contrast to be ", sign > 0 ? "positive" : "negative", ")");
  return {doubt_codes::wrong_convention, text + more};
}

} // namespace

Mistake find_mistake(const Measurement& data, const Reading& given, double sign) {
  const double present = total_defect(given.defects, given);
  const std::vector<Candidate> candidates = candidates_for(data, given);
  if (given.expansion) {
    const auto cured = choose(candidates, present, completed_slack, sign);
    return {cured ? std::optional(advice(*cured, present, sign)) : std::nullopt, ""};
  }
  const double noise = given.defects.reciprocity.value_or(0);
  const bool passive = given.defects.passive(noise);
  const auto lossless = choose(candidates, present, passive ? absorbing_slack : slack, sign);
  std::string alternative;
  if (lossless) {
    const bool tight = lossless->defect <= std::max(tight_margin * lossless->noise(), tight_slack);
    if (keeps_size(lossless->cure) || (tight && is_telling(*lossless, present)))
      return {advice(*lossless, present, sign), ""};
    if (lossless->defect <= std::max(tight_margin * lossless->noise(), simulation_error))
      alternative = message(". If you know that it does not absorb, the data have a wrong factor: ",
                            flags_of(lossless->cure), " would fit them too");
  }
  const double gained = std::max(given.defects.gain, noise) / given.defects.size;
  if (const auto absorbing = choose(as_absorbing(candidates), gained, absorbing_slack, sign))
    return {advice(*absorbing, gained, sign, ". The scatterer then absorbs" + alternative), ""};
  if (lossless && !passive) return {advice(*lossless, present, sign), ""};
  return {std::nullopt, alternative};
}

// Without gain, Im F is at least gamma F^H F / 2. The slope of the one on the other is thus 1 or
// more, and for conjugated data -1 or less. It sees far below the noise of a single eigenvalue.
std::optional<Doubt> judge_time_convention(const Measurement& data, const Reading& reading) {
  // Conjugated near fields are incoming waves, which the fit of outgoing ones rejects.
  if (data.convention_known || !data.sources.far || !data.receivers.far) return std::nullopt;
  const ComplexMatrix f = reading.far_field.operator_matrix();
  const ComplexMatrix scattered = unitarity_constant(data.k, dimension_of(data)) / 2 *
                                  complex_product(f, f, Form::adjoint_left);
  const ComplexMatrix direction = scattered / scattered.norm();
  const double slope = inner(direction, hermitian_part(-imaginary_unit * f)) / scattered.norm();
  const double noise =
      reading.expansion
          ? reading.expansion->fit.misfit * f.norm() / as_real(f.rows())
          : sample_noise_of({data.k, reading.far_field.directions(), reading.far_field.u_inf(),
                             reading.defects.noise_level()});
  const double margin = confirming_deviations * noise / std::sqrt(2.0) / scattered.norm();
  if (slope > std::max(0.0, margin - 1)) return std::nullopt;
  return Doubt{doubt_codes::convention_unconfirmed,
               message("these data cannot confirm the time convention exp(-i omega t): ",
                       slope < std::min(0.0, 1 - margin)
                           ? "their energy balance favours the other one"
                           : "the scatterer is too weak for their noise",
                       ". If they have exp(+i omega t), the image is mirrored through the origin; "
                       "load them with --conjugate")};
}

} // namespace monoscat
