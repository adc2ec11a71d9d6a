#include "verdict/fit_verdict.hpp"

#include "fit/problem/artefacts.hpp"
#include "fit/tables/contrast_level.hpp"
#include "fit/tables/hypotheses.hpp"
#include "result/fit_result.hpp"
#include "runtime/message.hpp"
#include "runtime/options.hpp"
#include "verdict/data_verdict.hpp"
#include "verdict/setup_verdict.hpp"

namespace monoscat {
namespace {

/// Bodies below this share of q_min are left out of the support.
constexpr double unseen_level = 0.5;
/// Right images change by far less than this share from the coarse grid to the fine one.
constexpr double most_change = 0.4;

/// The least share of the 2 k R sources and receivers that would show all of a wide object. With
/// fewer, the error of generated objects passes a quarter.
constexpr double least_sampling = 1.0 / 6;

/// Many images fit so few samples, so the misfit cannot show a wrong one.
std::optional<Doubt> judge_sampling(const std::vector<Measurement>& measurements,
                                    const Enclosure& object) {
  Index count = 0;
  for (const Measurement& data : measurements) count += measured_count(data);
  const Index needed =
      ceil_index(square(least_sampling * 2 * measurements.front().k.real() * object.radius));
  if (count >= needed) return std::nullopt;
  return Doubt{doubt_codes::scatterer_undersampled,
               message("too few samples for an object this wide: ", count, " where at least ",
                       needed, " are needed, so the image may be blurred or streaked")};
}

std::optional<Doubt> doubt_of_level(std::optional<double> level) {
  if (!level) return std::nullopt;
  return Doubt{doubt_codes::contrast_below_q_min,
               message("the data show a contrast below q_min, near ", significant(*level, 2),
                       ", so the image may be wrong. Bring q_min that close to zero; the "
                       "contrast is the square of the refractive index, less 1")};
}

/// The level of a body that the support leaves out.
std::optional<double> unseen_body(const Outcome& leader, double q_min) {
  if (const auto level = level_below(unseen_level, leader)) return level;
  // The tail of a wide, graded object falls in steps.
  if (leader.hypothesis->wide) return std::nullopt;
  const double faintest = faintest_plateau(leader.last_fit());
  if (!(faintest < unseen_level * std::abs(q_min))) return std::nullopt;
  return std::copysign(faintest, q_min);
}

/// What the fit of an alternative says against the result.
std::optional<Doubt> doubt_of_alternative(const Outcome& alternative, const Outcome& leader,
                                          double q_min) {
  const std::string code = alternative.hypothesis->doubt_code;
  if (code == doubt_codes::contrast_below_q_min) return doubt_of_level(level_below(1, alternative));
  if (code == doubt_codes::polarization_assumed)
    return Doubt{code, leader.holds()
                           ? "the image is that of TM waves, but TE waves explain the data too, "
                             "with another image that is about as simple, or simpler"
                           : message("the image is that of TM waves, but only TE waves explain the "
                                     "data without artefacts. For their image, use ",
                                     options::te)};
  const Vector image = alternative.last_fit().filling.contrast.real();
  return Doubt{code,
               message("the data need contrast of both signs: an image from ",
                       significant(image.minCoeff(), 2), " to ", significant(image.maxCoeff(), 2),
                       " explains them, and none of one sign was found that is as good. Use ",
                       options::both_signs,
                       std::abs(q_min) > largest_mixed_q_min
                           ? message(", with a q_min of ", largest_mixed_q_min)
                           : "")};
}

/// The setting that a better fit rules out, if there is one.
std::optional<Doubt> judge_settings(const Fitted& fitted, double q_min) {
  const Outcome &leader = *fitted.report.leader(), *alternative = fitted.report.alternative();
  std::optional<Doubt> cause;
  if (alternative != nullptr) {
    cause = doubt_of_alternative(*alternative, leader, q_min);
  } else if (q_min != 0 && leader.holds() && !leader.has(Ingredient::metal)) {
    cause = doubt_of_level(unseen_body(leader, q_min));
  }
  if (!cause || !leader.explains ||
      !judge_aperture(fitted.measurements.front(), enclosure_of(leader.problem().pixels).center))
    return cause;
  // From one side a faint blur may match a sharp body, and so may another sign or polarisation.
  if (cause->code == doubt_codes::contrast_below_q_min) return std::nullopt;
  return Doubt{doubt_codes::rival_fit,
               message("another image (", alternative->hypothesis->material,
                       ") also explains the data, and from this aperture they do not decide")};
}

/// The richer models that were tried in vain.
std::string tried_in_vain(const Fitted& fitted) {
  const std::deque<Outcome>& outcomes = fitted.report.outcomes;
  std::vector<std::string> tried;
  const auto add = [&](const char* name, const std::function<bool(const Outcome&)>& counts) {
    if (std::any_of(outcomes.begin(), outcomes.end(), counts)) tried.emplace_back(name);
  };
  for (const auto& named : {std::pair(Ingredient::absorption, "absorption"),
                            {Ingredient::metal, "metal"},
                            {Ingredient::density, "density"},
                            {Ingredient::dispersion, "dispersion"}})
    add(named.second, [&](const Outcome& each) { return each.has(named.first); });
  add("both signs",
      [](const Outcome& each) { return each.problem().prior.limits[0].both_signs(); });
  add("TE waves", [&](const Outcome& each) {
    return each.problem().polarization() != fitted.measurements.front().polarization;
  });
  if (fitted.rig || fitted.antennas_tested) tried.emplace_back("errors of the antennas");
  const bool lacks_laws = fitted.measurements.size() > 1 &&
                          fitted.measurements.front().wave_kind == WaveKind::unspecified;
  return message("No model of ours explains the data in this region",
                 lacks_laws ? ". Dispersion could not be tried, since the data state no host"
                            : "") +
         (tried.empty() ? "" : ". These were tried: " + listing(tried, ", ", " and "));
}

std::string cause_of_misfit(const Fitted& fitted, bool cause_named) {
  return cause_named ? "The warning about the data names the cause" : tried_in_vain(fitted);
}

/// For a leader that comes as near as the search has allowed for.
std::optional<Doubt> judge_structure(const Fitted& fitted, bool cause_named) {
  const Outcome& leader = *fitted.report.leader();
  const ErrorModel errors = leader.problem().errors();
  const double misfit = leader.last_fit().misfit(),
               noise = std::min(unstructured_misfit(fitted), errors.noise());
  if (fitted.measurements.front().certain.rig_errors ||
      (misfit <= errors.allowed_without_rig() &&
       misfit <=
           std::hypot(std::max(unstructured_misfit(fitted), errors.noise()), fine_model_error)))
    return std::nullopt;
  return Doubt{doubt_codes::poor_fit,
               message("the refinement left a misfit of ", significant(misfit, 3),
                       " that has a structure, where the noise is ", significant(noise, 3),
                       ", so the image may be wrong. ", cause_of_misfit(fitted, cause_named))};
}

Doubt doubt_of_misfit(const Fitted& fitted, bool cause_named) {
  const Outcome& leader = *fitted.report.leader();
  const ErrorModel errors = leader.problem().errors();
  const double misfit = leader.last_fit().misfit();
  if (errors.drowns_the_signal())
    return {doubt_codes::poor_fit,
            message("the noise is ", percent(std::min(errors.noise(), 1.0)),
                    " of the samples, so no image can be told from them, and the search ended "
                    "after its first fit. Check that these are the samples of an object")};
  return {doubt_codes::poor_fit,
          message("the refinement left a misfit of ", significant(misfit, 3),
                  " where the errors of the data and the model explain ",
                  significant(errors.allowed(), 3), ", so the image may be wrong. ",
                  cause_of_misfit(fitted, cause_named))};
}

/// The doubts about the details of the leader's image.
Doubts judge_image(const Report& report, const Outcome& leader) {
  const Fit& fit = leader.last_fit();
  Doubts doubts;
  const double peak = leader.problem().prior.q_min * magnitudes(fit.grid, fit.x).maxCoeff();
  if (leader.artefacts > tolerated_artefacts && std::abs(peak) > highest_weak_contrast)
    doubts.push_back(
        {doubt_codes::extreme_values,
         message("the image has isolated extreme values, up to ", significant(peak, 2),
                 ". They may be artefacts that resonate in place of a cavity or of metal")});
  if (const Outcome* rival = report.rival()) {
    doubts.push_back({doubt_codes::rival_fit,
                      message("another image (", rival->hypothesis->material, ") that differs by ",
                              percent(distance(leader.coarse(), rival->coarse())),
                              " is as simple and also explains the data, so they do not decide")});
  } else if (leader.hypothesis->replaces_rings &&
             std::any_of(report.outcomes.begin(), report.outcomes.end(), [&](const Outcome& each) {
               return each.may_lead() && each.holds() && !each.has(Ingredient::density) &&
                      each.score.misfit < leader.score.misfit + 1;
             })) {
    doubts.push_back({doubt_codes::rival_fit,
                      message("the image shows bodies with a density. Layered bodies "
                              "with the density of the host explain the data too, but are less "
                              "simple. If you know that the density is equal, say so with ",
                              options::equal_density)});
  }
  if (const double change = leader.final().change; change > most_change)
    doubts.push_back({doubt_codes::unstable_fit,
                      message("the image changed by ", percent(change),
                              " on a finer grid, so it depends on the model's cells")});
  return doubts;
}

} // namespace

Doubts judge_fit(const Fitted& fitted, const Settings& settings, const Doubts& earlier) {
  const Report& report = fitted.report;
  const Outcome* leader = report.leader();
  // What a search would have gone on to mend is no flaw to name a cause for.
  if (report.out_of_time)
    return {
        {doubt_codes::time_limit_reached,
         message("the time limit ended the search ",
                 leader != nullptr ? "early, so the image is only the best so far and may be wrong"
                                   : "before its first fit, so the image is empty",
                 ". Allow more time")}};
  if (leader == nullptr) return {};
  Doubts doubts = listed(judge_wave_fit(fitted.wave_misfit));
  if (fitted.wide_object)
    doubts = joined(doubts, listed(judge_sampling(fitted.measurements, *fitted.wide_object)));
  if (!support_of(leader->final().image, settings.q_min).any())
    doubts.push_back({doubt_codes::collapsed_fit,
                      settings.q_min != 0
                          ? "the refinement collapsed: no pixel reaches half of q_min"
                          : "the refinement collapsed to an empty image"});
  doubts = joined(doubts, listed(judge_settings(fitted, settings.q_min)));
  const bool cause_named = names_a_fault(joined(earlier, doubts));
  if (!leader->explains || leader->problem().errors().drowns_the_signal()) {
    doubts.push_back(doubt_of_misfit(fitted, cause_named));
  } else {
    doubts = joined(doubts, listed(judge_structure(fitted, cause_named)));
  }
  return unsilenced(joined(doubts, judge_image(report, *leader)), earlier);
}

Doubts judge_factors(const Factors& factors, bool q_min_given) {
  if (factors.report.out_of_time)
    return {{doubt_codes::time_limit_reached,
             "the time limit ended the fit of the unknown factor early, so the factor and "
             "the image may be wrong. Allow more time"}};
  if (factors.finding == Factors::Finding::determined) return {};
  const std::string cause =
      factors.finding == Factors::Finding::no_object_fits
          ? "no object was found that fits the samples with any factor, so the factor and the "
            "image may be wrong"
          : message("the samples hardly tell their unknown factor from the contrast, as with a "
                    "weak or an absorbing scatterer. The image shows the shape, with values that ",
                    q_min_given ? "come from q_min" : "are arbitrary without a q_min");
  return {{doubt_codes::factor_undetermined, cause}};
}

} // namespace monoscat
