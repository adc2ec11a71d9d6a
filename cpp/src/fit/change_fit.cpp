#include "fit/change_fit.hpp"

#include "fit/starts/convex_start.hpp"
#include "fit/starts/plain_starts.hpp"
#include "fit/tables/conditions.hpp"
#include "fit/tables/hypotheses.hpp"
#include "fit/tables/object_table.hpp"
#include "forward/known/change_model.hpp"
#include "pipeline/settings.hpp"
#include "result/fit_result.hpp"
#include "result/physical_values.hpp"
#include "verdict/posterior_verdict.hpp"

namespace monoscat {
namespace {

Table change_table(const Scale& scale, const SharedStartData& start_data,
                   const RefineSettings& settings) {
  const Survey& survey = scale.survey;
  Table table;
  for (const bool absorbing : {false, true}) {
    if (settings.absorbing == !absorbing) continue;
    const bool first = table.trials.empty();
    const Hypothesis* change = table.add(absorbing ? survey.absorbing() : survey.lossless());
    // A small change is nearly linear, so the empty image is a good start.
    table.trials.push_back(
        settings.start ? Trial{change, "given", from_image(given_start(settings, survey.pixels))}
                       : Trial{change, "zero", from_zero});
    if (absorbing) add_other_laws(table, survey);
    const Hypothesis lower = below_q_min(*change);
    table.trials.push_back({table.add(survey.range.guessed ? permitted(lower) : lower),
                            "blurred best fit", from_blurred_leader,
                            both(while_leading(change), shows_a_level), true});
    if (first && !settings.start)
      table.trials.push_back({change, "convex program", from_convex_program(start_data)});
  }
  return table;
}

} // namespace

Refinement fit_change(const std::vector<Measurement>& differences, const Leeways& leeways,
                      const std::optional<FarField>& relative, const Grid& pixels,
                      const std::optional<Plan>& plan, const Settings& settings, Deadline deadline,
                      AntennaCause antennas) {
  const KnownModel& known =
      KnownModel::of(settings.known.value()); // NOLINT(bugprone-unchecked-optional-access)
  const auto start_data =
      std::make_shared<StartData>(differences.front(), relative, pixels, settings.known,
                                  plan && plan->settings().known ? plan : std::nullopt);
  const RefineSettings wishes = refine_settings(settings);
  const bool less_loss = known.absorbs || differences.front().k.imag() > 0;
  const ScaledSearch search(
      Survey{datasets_of(differences, leeways), change_model(known), pixels, range_of(settings),
             less_loss, true}
          .with_physical_law(),
      wishes, [&](const Scale& scale) { return change_table(scale, start_data, wishes); },
      deadline);
  Refinement result = refinement_of(search, differences, pixels, wishes, antennas);
  keep_possible(result, differences, pixels, &known);
  add_uncertainty(result, search.report(), {differences, pixels, wishes, &known});
  result.convex_image = start_data->convex_image;
  return result;
}

} // namespace monoscat
