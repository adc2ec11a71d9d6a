#include "verdict/fit_verdict.hpp"

#include "fit/problem/artefacts.hpp"
#include "fit/starts/plain_starts.hpp"
#include "linear/support.hpp"
#include "runtime/message.hpp"
#include "runtime/options.hpp"

namespace monoscat {
namespace {

/// Bodies below this share of q_min are left out of the support.
constexpr double unseen_level = 0.5;
/// In wavelengths. Of a narrower body the data show the mass alone, which any level can match.
constexpr double least_width = 0.13;
/// A fit is a rival if its prior and its price are within these points of the leader's.
constexpr double rival_points = 0.4;
/// A rival shows another object if it is at least this relative distance away.
constexpr double rival_distance = 0.5;
/// Right images change by far less than this share from the coarse grid to the fine one.
constexpr double most_change = 0.4;

/// The doubt, if the fit's bodies are below this share of q_min and wide enough to show that.
std::optional<Doubt> doubt_of_level_below(double share, const Outcome& outcome) {
  const Fit& fit = outcome.coarse();
  const Vector size = magnitudes(fit.grid, fit.x);
  const double level = level_above_haze(size);
  if (level == 0 || level >= share) return std::nullopt;
  const double width =
      std::pow(size.sum() * fit.grid.pixel_volume() / level, 1.0 / fit.grid.dimension());
  if (width * outcome.problem().highest_k() <= 2 * pi * least_width) return std::nullopt;
  return Doubt{doubt_codes::contrast_below_q_min,
               message("the data show a contrast below q_min, near ",
                       significant(outcome.problem().prior.q_min * level, 2),
                       ", so the image may be wrong. Bring q_min closer to zero; the "
                       "contrast is the square of the refractive index, less 1")};
}

/// The richer models that were tried in vain, and the causes that these data leave possible.
std::string open_causes(const Report& report, const RefineSettings& settings,
                        const Circumstances& circumstances) {
  const Problem& problem = report.leader()->problem();
  const auto any_fit = [&](const std::function<bool(const Problem&)>& counts) {
    return std::any_of(report.outcomes.begin(), report.outcomes.end(),
                       [&](const Outcome& outcome) { return counts(outcome.problem()); });
  };
  const bool te_tried = circumstances.te_possible && any_fit([](const Problem& other) {
                          return other.polarization() == Polarization::te;
                        });
  std::vector<std::string> tried, open;
  const auto add = [](std::vector<std::string>& list, bool holds, const std::string& item) {
    if (holds) list.push_back(item);
  };
  for (const auto& named : {std::pair(Ingredient::absorption, "absorption"),
                            {Ingredient::metal, "metal"},
                            {Ingredient::density, "density"},
                            {Ingredient::dispersion, "dispersion"}})
    add(tried, any_fit([&](const Problem& other) { return other.law->has(named.first); }),
        named.second);
  add(tried, te_tried, "TE waves");
  add(tried, circumstances.antennas == AntennaCause::tried, "errors of the antennas");
  add(tried, circumstances.antennas == AntennaCause::tried_as_points,
      "other gains and places of the antennas");

  add(open, true, "the object is too strong for the search (add data at a lower frequency)");
  add(open, true,
      settings.q_min != 0 ? "it reaches past the region, or q_min is wrong"
                          : "it reaches past the region");
  add(open, settings.absorbing == false, message("it absorbs (", options::absorbing, ")"));
  add(open, !settings.both_signs && (settings.q_min != 0 || settings.q_max),
      message("it has contrast of both signs (", options::both_signs, ")"));
  add(open, problem.highest_k() > problem.lowest_k(),
      circumstances.wave_kind == WaveKind::unspecified
          ? message("its contrast varies with the frequency (state the host ", options::host, ")")
          : "its contrast varies with the frequency by no law that was tried (fit one at a time)");
  add(open, circumstances.te_possible && !te_tried,
      message("the waves are TE (", options::te, ")"));
  add(open, circumstances.near_receivers && circumstances.antennas == AntennaCause::untried,
      message("the antennas are not as stated (", options::fitted_antennas, ")"));
  add(open, circumstances.antennas == AntennaCause::tried_as_points,
      "the antennas are directive, which these data cannot calibrate");
  add(open, circumstances.near_receivers, "the host is not uniform, or not as stated");
  return message(
      tried.empty() ? "" : "No fit with " + listing(tried, ", ", " or ") + " explained the data. ",
      "Unless another warning names a cause, these remain: ", listing(open, "; ", "; or "));
}

Doubt doubt_of_misfit(const Report& report, const RefineSettings& settings,
                      const Circumstances& circumstances) {
  const Outcome& leader = *report.leader();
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
                  circumstances.antennas == AntennaCause::named
                      ? "The warning about the data names the cause"
                      : open_causes(report, settings, circumstances))};
}

/// Those of an image that explains its data.
Doubts judge_image(const Report& report, const Outcome& leader, bool both_signs) {
  const char* advice = "Add data at a lower frequency, or bound the contrast with q_max";
  // No q_max bounds metal, and shorter waves show its cavities.
  const char* metal_advice = "Measure with a further frequency, above those given";
  const bool metal_alone = !leader.has(Ingredient::dielectric);
  const Fit& fit = leader.last_fit();
  Doubts doubts;
  const double peak = leader.problem().prior.q_min * magnitudes(fit.grid, fit.x).maxCoeff();
  if (leader.ghosts > tolerated_ghosts && std::abs(peak) > highest_weak_contrast)
    doubts.push_back({doubt_codes::extreme_values,
                      message("the image has isolated extreme values, up to ", significant(peak, 2),
                              ". They may be ghosts that resonate in place of a cavity",
                              both_signs ? " or of metal. "
                                         : message(", of metal, or of contrast of the other sign (",
                                                   options::both_signs, "). "),
                              advice)});
  if (const Outcome* rival = find_rival(report))
    doubts.push_back(
        {doubt_codes::rival_fit,
         message("another image (", rival->hypothesis->material, ") that differs by ",
                 percent(distance(leader.coarse(), rival->coarse())),
                 " is as simple and also explains the data, so they do not decide. ",
                 metal_alone && !rival->has(Ingredient::dielectric) ? metal_advice : advice)});
  if (const double change = leader.final().change; change > most_change)
    doubts.push_back(
        {doubt_codes::unstable_fit,
         message("the image changed by ", percent(change),
                 " on a finer grid, so it depends on the model's cells. ",
                 metal_alone ? metal_advice
                             : "Use a smaller region, or bound the contrast with q_max")});
  return doubts;
}

} // namespace

const Outcome* find_rival(const Report& report) {
  const Outcome& leader = *report.leader();
  const auto complexity = [](const Outcome& each) { return each.score.prior + each.score.price; };
  const Outcome* rival = nullptr;
  double farthest = rival_distance;
  for (const Outcome& other : report.outcomes) {
    if (!other.may_lead() || !other.holds() ||
        complexity(other) > complexity(leader) + rival_points)
      continue;
    if (const double apart = distance(leader.coarse(), other.coarse()); apart > farthest) {
      farthest = apart;
      rival = &other;
    }
  }
  return rival;
}

Doubts judge_fit(const Report& report, const RefineSettings& settings,
                 const Circumstances& circumstances) {
  // What a search would have gone on to mend is no flaw to name a cause for.
  if (report.out_of_time) return {doubt_of_time_limit(report.leader() != nullptr)};
  const Outcome& leader = *report.leader();
  const Outcome* objection = report.objection();
  std::optional<Doubt> cause = objection != nullptr ? objection->doubt : std::nullopt;
  if (!cause && settings.q_min != 0 && leader.holds() && !leader.has(Ingredient::metal))
    cause = doubt_of_level_below(unseen_level, leader);
  // From one side the data do not show a body's width, so a faint blur may match a sharp body.
  if (cause && cause->code == doubt_codes::contrast_below_q_min && leader.explains &&
      circumstances.limited_aperture)
    cause.reset();
  // Any richer material fits faulty data better.
  if (circumstances.antennas == AntennaCause::named) cause.reset();

  Doubts doubts;
  const Image& image = leader.final().image;
  if (!material_support(image.contrast, image.absorption, image.conducting, image.density,
                        settings.q_min)
           .any())
    doubts.push_back({doubt_codes::collapsed_fit,
                      settings.q_min != 0
                          ? "the refinement collapsed: no pixel reaches half of q_min"
                          : "the refinement collapsed to an empty image"});
  if (cause) doubts.push_back(*cause);
  // Ripples and misfit follow from a contrast that is held too high.
  if (cause && cause->code == doubt_codes::contrast_below_q_min) return doubts;
  if (!leader.explains || leader.problem().errors().drowns_the_signal())
    return joined(doubts, {doubt_of_misfit(report, settings, circumstances)});
  return joined(doubts, judge_image(report, leader, settings.both_signs || settings.q_min == 0));
}

std::optional<Doubt> doubt_of_low_level(const Outcome& outcome) {
  return doubt_of_level_below(low_level, outcome);
}

std::optional<Doubt> doubt_of_both_signs(const Outcome& outcome) {
  const Vector image = outcome.last_fit().filling.contrast.real();
  const double positive = image.cwiseMax(0).norm(), negative = image.cwiseMin(0).norm();
  if (std::min(positive, negative) <= least_other_sign * image.norm()) return std::nullopt;
  return Doubt{doubt_codes::both_signs_needed,
               message("the data need contrast of both signs: an image from ",
                       significant(image.minCoeff(), 2), " to ", significant(image.maxCoeff(), 2),
                       " explains them, and none of one sign was found that is as good. Use ",
                       options::both_signs)};
}

Doubt doubt_of_polarization() {
  return {
      doubt_codes::polarization_assumed,
      message("the data state no polarisation and were taken to be TM, but as TE waves an image "
              "that is about as simple, or simpler, explains them. Say which with ",
              options::polarization)};
}

Doubt doubt_of_time_limit(bool any_fit) {
  return {doubt_codes::time_limit_reached,
          message("the time limit ended the search ",
                  any_fit ? "early, so the image is only the best so far and may be wrong"
                          : "before its first fit, so the image is empty",
                  ". Allow more time, or use a smaller region or fewer frequencies")};
}

} // namespace monoscat
