// The estimate of the noise and most starts need phases. They take those of a first fit from zero.
#include "fit/fit.hpp"

#include "fit/optimiser/stages.hpp"
#include "fit/tables/object_table.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

std::vector<Dataset> magnitude_datasets(const std::vector<Magnitudes>& series) {
  return each_of(series, [&](const Magnitudes& each) {
    return Dataset{each.signal, magnitude_likelihood(each)};
  });
}

/// Zero if time runs out.
std::vector<ComplexMatrix> first_samples(const std::vector<Magnitudes>& series,
                                         const FitTask& task) {
  const Settings& settings = task.settings;
  Survey survey = object_survey(magnitude_datasets(series), task.grid, settings);
  if (settings.q_min == 0) survey = with_guessed_range(survey, settings, task.deadline);
  const Problem problem =
      (settings.fit.absorbing.value_or(survey.less_loss) ? survey.absorbing() : survey.lossless())
          .problem;
  const DeadlineScope scope(task.deadline);
  try {
    return locate(problem, {ComplexVector::Zero(first_grid(problem).size())}, true).samples;
  } catch (const OutOfTime&) {
    return each_of(series, [](const Magnitudes& each) { return ComplexMatrix(0 * each.direct); });
  }
}

} // namespace

Fitted fit_magnitudes(const FitTask& task) {
  std::vector<Magnitudes> series(task.measurements.begin(), task.measurements.end());
  require_uniform(task.measurements.front(), "a fit of magnitudes alone");
  for (const Magnitudes& each : series)
    require(can_fit_waves(each.signal, enclosure_of(task.grid), Accuracy::rough),
            "the region is too many wavelengths wide to find the noise in magnitudes alone: use a "
            "smaller one, or a lower frequency");
  const std::vector<ComplexMatrix> first = first_samples(series, task);
  double worst = 0;
  Series retrieved = task;
  for (Index set = 0; set < length(series); ++set) {
    const NoiseEstimate left = series[set].unexplained(first[set], task.grid);
    series[set].signal = with_noise_estimate(series[set].signal, left.noise);
    worst = std::max(worst, left.misfit);
    retrieved.measurements[set] = series[set].retrieved(first[set]);
  }
  Fitted fitted = search_object(task.with(retrieved), magnitude_datasets(series));
  fitted.wave_misfit = worst;
  if (const Outcome* leader = fitted.report.leader())
    for (Index set = 0; set < length(series); ++set)
      fitted.measurements[set] = series[set].retrieved(leader->last_fit().samples[set]);
  return fitted;
}

} // namespace monoscat
