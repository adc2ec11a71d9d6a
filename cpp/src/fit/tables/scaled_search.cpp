// A q_min that is too low costs a fit little, and one that is too high breaks it into stripes. So
// every guess errs low.
#include "fit/tables/scaled_search.hpp"

#include "fit/optimiser/stages.hpp"
#include "fit/starts/starts.hpp"
#include "fit/tables/contrast_level.hpp"
#include "geometry/image_tools.hpp"

namespace monoscat {
namespace {

/// A guess is this share of the contrast that an image shows.
constexpr double caution = 0.7;
/// The contrast that an image shows is taken to be at least this share of its typical one.
/// Otherwise haze would lower the guess, and with it the gap that clears the haze.
constexpr double least_share = 0.5;
/// A body is at the lowest contrast if it reaches this share of that.
constexpr double saturation = 0.98;
/// The search is repeated if its guess was off by more than this factor.
constexpr double tolerated_ratio = 1.5;

/// With the settings' q_max and signs, where they give any.
Survey with_level(Survey survey, ContrastLevel level, const Settings& settings) {
  double size = std::min(caution * std::max(std::abs(level.q_min), least_share * level.typical),
                         std::abs(settings.fit.q_max.value_or(infinity)));
  if (settings.fit.q_max && !settings.fit.both_signs) level = {*settings.fit.q_max, false};
  level.both_signs = level.both_signs || settings.fit.both_signs;
  if (level.both_signs || level.q_min < 0) size = std::min(size, largest_mixed_q_min);
  survey.range = {std::copysign(size, level.q_min), settings.fit.q_max, level.both_signs,
                  survey.range.present};
  survey.range.guessed = true;
  return survey;
}

/// The peak of the backprojection of the lowest frequency, scaled so that it fits best.
double linear_peak(const Problem& problem) {
  const Misfit misfit(problem, first_grid(problem));
  const Misfit::Model model = misfit.linearize(
      misfit.evaluate(Vector::Zero(misfit.grid().size() * problem.channel_count())),
      all_cells(misfit.grid()));
  const double peak = magnitudes(misfit.grid(), model.gradient).maxCoeff();
  const Vector direction = model.gradient / peak;
  return std::abs(problem.prior.q_min) * model.gradient.dot(direction) /
         direction.dot(model.hessian * direction);
}

/// The lowest frequency alone, with either sign.
Table scale_table(Survey survey, const Settings& settings) {
  survey.data.resize(1);
  survey.spectra.reset();
  const double peak = linear_peak(survey.absorbing().problem);
  if (std::isnormal(peak)) survey = with_level(survey, {peak, true}, settings);
  Hypothesis rough_fit = settings.fit.absorbing == false ? survey.lossless() : survey.absorbing();
  rough_fit.material += ", to find the scale";
  rough_fit.problem.prior.keeps_gap = false;
  rough_fit.finishes = false;
  Table table;
  table.trials.push_back({table.add(std::move(rough_fit)), "zero", from_zero});
  return table;
}

/// No wave enters a body at the lowest contrast either.
bool mimics_metal(const Fit& fit) {
  return erode(fit.grid, -fit.filling.contrast.real()).maxCoeff() > -saturation * lowest_contrast;
}

bool is_near(const Outcome* outcome) {
  return outcome != nullptr &&
         outcome->coarse().misfit() < unpromising_misfit(outcome->problem()) &&
         outcome->artefacts <= curable_artefacts;
}

/// A fit that fails is mostly that of a strong object, which no negative contrast makes.
/// The search then tries a positive contrast and metal before it tries a contrast of both signs.
Survey at_scale_of(const Survey& survey, const Outcome* rough_fit, const Settings& settings) {
  std::optional<ContrastLevel> level =
      rough_fit != nullptr ? level_of(rough_fit->coarse()) : std::nullopt;
  if (!level) return with_level(survey, {survey.range.q_min, false}, settings);
  if (!survey.of_change && (!is_near(rough_fit) || mimics_metal(rough_fit->coarse()))) {
    level->q_min = std::abs(level->q_min);
    level->both_signs = false;
  }
  return with_level(survey, *level, settings);
}

/// With the range that the leader of its search shows. Unset unless that is worth another search.
std::optional<Survey> corrected(const Survey& guess, const Report& report,
                                const Settings& settings) {
  const std::optional<ContrastLevel> level = level_in(report);
  if (!level || report.out_of_time || report.leader()->hypothesis->replaces_rings)
    return std::nullopt;
  const Problem& problem = report.leader()->problem();
  const bool both_signs = problem.prior.limits[0].both_signs();
  Survey better = with_level(guess, {level->q_min, both_signs, level->typical}, settings);
  const double ratio = better.range.q_min / guess.range.q_min;
  const bool same = both_signs == guess.range.limits.both_signs() && ratio < tolerated_ratio &&
                    ratio > 1 / tolerated_ratio;
  if (same || problem.errors().drowns_the_signal()) return std::nullopt;
  return better;
}

} // namespace

Report rough_search(const Survey& survey, const Settings& settings, Deadline deadline) {
  return Search::try_to_run(scale_table(survey, settings), deadline);
}

Survey with_guessed_range(const Survey& survey, const Settings& settings, Deadline deadline) {
  const Report first = Search::run(scale_table(survey, settings), deadline);
  return at_scale_of(survey, first.leader(), settings);
}

Searches search_at_scale(const Survey& survey, const Settings& settings,
                         const std::function<Table(const Scale&)>& make_table, Deadline deadline) {
  if (settings.q_min != 0) return {Search::run(make_table({survey}), deadline)};
  const Report rough = Search::run(scale_table(survey, settings), deadline);
  const Outcome* rough_fit = rough.leader();
  const Survey first = at_scale_of(survey, rough_fit, settings);
  const bool goes_on = is_near(rough_fit) && !mimics_metal(rough_fit->coarse());
  Searches searches{Search::run(make_table({first, goes_on ? rough_fit : nullptr}), deadline),
                    {rough}};
  const std::optional<Survey> second = corrected(first, searches.report, settings);
  if (!second) return searches;
  const Outcome& leader = *searches.report.leader();
  try {
    Report& again = searches.others.emplace_back(
        Search::run(make_table({*second, is_near(&leader) ? &leader : nullptr}), deadline));
    searches.report.out_of_time = again.out_of_time;
    if (!again.out_of_time && again.leader()->score.total() < leader.score.total() + 1)
      std::swap(again, searches.report);
  } catch (const SolverError&) { // NOLINT(bugprone-empty-catch): the first search stands.
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): a higher guess may pass a limit.
  }
  return searches;
}

} // namespace monoscat
