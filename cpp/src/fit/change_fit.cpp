#include "fit/fit.hpp"

#include "fit/starts/starts.hpp"
#include "fit/tables/conditions.hpp"
#include "fit/tables/object_table.hpp"

namespace monoscat {
namespace {

Table change_table(const Scale& scale, const SharedStartData& start_data,
                   const Settings& settings) {
  const Survey& survey = scale.survey;
  Table table;
  for (const bool absorbing : {false, true}) {
    if (settings.fit.absorbing == !absorbing) continue;
    const bool first = table.trials.empty();
    const Hypothesis* change = table.add(absorbing ? survey.absorbing() : survey.lossless());
    // A small change is nearly linear, so the empty image is a good start.
    table.trials.push_back(
        settings.fit.start
            ? Trial{change, "given", from_image(given_start(*settings.fit.start, survey.pixels))}
            : Trial{change, "zero", from_zero});
    if (absorbing) add_other_laws(table, survey);
    const Hypothesis lower = below_q_min(*change);
    table.trials.push_back({table.add(survey.range.guessed ? permitted(lower) : lower),
                            "blurred best fit", from_blurred_leader,
                            both(while_leading(change), shows_a_level), true});
    if (first && !settings.fit.start)
      table.trials.push_back({change, "convex program", from_convex_program(start_data)});
  }
  return table;
}

} // namespace

Fitted fit_change(const FitTask& task, const KnownModel& known, const Nuisances& nuisances,
                  const std::optional<Plan>& plan) {
  const Measurement& lowest = task.measurements.front();
  const auto start_data =
      std::make_shared<StartData>(lowest, task.far_field, task.grid, task.settings.known,
                                  plan && plan->settings().known ? plan : std::nullopt);
  Searches searches = search_at_scale(
      Survey{datasets_of(task.measurements, nuisances),
             change_model(known, model_of(task.settings)), task.grid, range_of(task.settings),
             known.absorbs || lowest.k.imag() > 0, true}
          .with_physical_law(),
      task.settings,
      [&](const Scale& scale) { return change_table(scale, start_data, task.settings); },
      task.deadline);
  return {task, std::move(searches), start_data->convex_image};
}

} // namespace monoscat
