// The estimate of the noise and most starts need phases. They take those of a first fit from zero.
#include "fit/magnitude_fit.hpp"

#include "fit/optimiser/stages.hpp"
#include "fit/problem/magnitude_likelihood.hpp"
#include "fit/tables/hypotheses.hpp"
#include "runtime/require.hpp"
#include "verdict/data_verdict.hpp"

namespace monoscat {
namespace {

std::vector<Dataset> datasets_of(const std::vector<Magnitudes>& series) {
  std::vector<Dataset> data;
  data.reserve(series.size());
  for (const Magnitudes& each : series)
    data.push_back({each.signal, std::make_shared<MagnitudeLikelihood>(each)});
  return data;
}

/// Zero if time runs out.
std::vector<ComplexMatrix> first_samples(const std::vector<Magnitudes>& series,
                                         const ObjectTask& task) {
  const RefineSettings& settings = task.settings;
  Survey survey = object_survey(datasets_of(series), task.grid, settings);
  if (settings.q_min == 0) survey = with_guessed_range(survey, settings, task.deadline);
  const Problem problem =
      (settings.absorbing.value_or(survey.less_loss) ? survey.absorbing() : survey.lossless())
          .problem;
  const DeadlineScope scope(task.deadline);
  try {
    return locate(problem, {ComplexVector::Zero(first_grid(problem).size())}, true).samples;
  } catch (const OutOfTime&) {
    std::vector<ComplexMatrix> none;
    none.reserve(series.size());
    for (const Magnitudes& each : series) none.emplace_back(0 * each.direct);
    return none;
  }
}

} // namespace

Result refine_magnitudes(ObjectTask task, AntennaCause antennas) {
  std::vector<Magnitudes> series(task.measurements.begin(), task.measurements.end());
  for (const Magnitudes& each : series)
    require(can_fit_roughly(each.signal, OutgoingWaves(each.signal, enclosure_of(task.grid))),
            "the region is too many wavelengths wide to find the noise in magnitudes alone: use a "
            "smaller one, or a lower frequency");
  const std::vector<ComplexMatrix> first = first_samples(series, task);
  double worst = 0;
  for (Index set = 0; set < length(series); ++set) {
    Measurement& signal = series[set].signal;
    const Unexplained left = series[set].unexplained(first[set], task.grid);
    if (signal.noise.per_sample == 0) signal.noise.per_sample = left.sample_noise;
    if (signal.noise.systematic == 0) signal.noise.systematic = left.systematic_error;
    worst = std::max(worst, left.misfit);
    task.measurements[set] = series[set].retrieved(first[set]);
  }
  task.far_field.reset();
  Refinement refinement = ObjectSearch(task, datasets_of(series)).refinement(task, antennas);
  for (Index set = 0; set < length(series); ++set) {
    SampleFit& fit = refinement.sample_fits[set];
    fit.data = series[set].retrieved(fit.model).values;
  }
  Result result = result_of(refinement);
  if (const auto doubt = judge_wave_fit(worst)) result.doubts.insert(result.doubts.begin(), *doubt);
  result.noise_level = equivalent_noise_level(series.front().signal, task.grid);
  result.relative_noise = refinement.expected_misfit;
  return result;
}

} // namespace monoscat
