#include "result/fit_result.hpp"

#include "fit/tables/hypotheses.hpp"
#include "fit/tables/object_table.hpp"
#include "linear/support.hpp"
#include "multipole/outgoing_waves.hpp"
#include "pipeline/settings.hpp"
#include "result/physical_values.hpp"
#include "runtime/require.hpp"
#include "verdict/aperture.hpp"
#include "verdict/fit_verdict.hpp"
#include "verdict/posterior_verdict.hpp"

namespace monoscat {
namespace {

const char* status_of(const Outcome& outcome, const Outcome* leader) {
  if (&outcome == leader) return "chosen";
  if (outcome.located) return outcome.may_lead() ? "fitted" : "ruled out";
  return std::isnan(outcome.last_misfit) ? "failed" : "given up";
}

} // namespace

std::vector<Candidate> candidates_of(const Report& report) {
  const Outcome* leader = report.leader();
  std::vector<Candidate> candidates;
  candidates.reserve(report.outcomes.size());
  for (const Outcome& outcome : report.outcomes)
    candidates.push_back({outcome.hypothesis->material, outcome.start,
                          outcome.located ? outcome.last_fit().misfit() : outcome.last_misfit,
                          outcome.score.total(), outcome.seconds, status_of(outcome, leader)});
  std::stable_sort(
      candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
        return std::pair(a.status != "chosen", a.score) < std::pair(b.status != "chosen", b.score);
      });
  return candidates;
}

Refinement empty_refinement(const std::vector<Measurement>& measurements, const Grid& pixels,
                            const RefineSettings& settings) {
  Refinement result;
  result.q_min = settings.q_min != 0 ? settings.q_min : 1;
  result.both_signs = settings.both_signs;
  result.image = Vector::Zero(pixels.size());
  result.converged = true;
  if (settings.uncertainty) result.uncertainty = Uncertainty{result.image, result.image};
  for (const Measurement& data : measurements) {
    if (!weighted_values(data).isZero(0)) result.misfit = result.expected_misfit = 1;
    result.sample_fits.push_back(
        {data.k, data.values, ComplexMatrix::Zero(data.values.rows(), data.values.cols())});
  }
  result.misfit_history = Vector::Constant(1, result.misfit);
  return result;
}

Refinement refinement_of(const Report& report, const std::vector<Measurement>& measurements,
                         const Grid& pixels, const RefineSettings& settings,
                         AntennaCause antennas) {
  Refinement result = empty_refinement(measurements, pixels, settings);
  if (const Outcome* leader = report.leader()) {
    const Fit& fit = leader->last_fit();
    const Image& image = leader->final().image;
    result.image = image.contrast;
    result.absorption = image.absorption;
    result.band_contrast = image.band_contrast;
    result.density = image.density;
    if (image.conducting.any()) result.conducting = image.conducting;
    result.starts = report.fit_count(*leader->hypothesis);
    result.misfit = fit.misfit();
    result.misfit_history = Eigen::Map<const Vector>(fit.history.data(), length(fit.history));
    result.expected_misfit = leader->problem().errors().noise();
    for (Index set = 0; set < length(measurements); ++set)
      result.sample_fits[set].model = fit.samples[set];
  }
  result.candidates = candidates_of(report);
  const Measurement& lowest = measurements.front();
  result.doubts =
      judge_fit(report, settings,
                {may_be_te(lowest), judge_aperture(lowest, enclosure_of(pixels).center).has_value(),
                 !lowest.receivers.far, antennas, lowest.wave_kind});
  result.warnings = texts_of(result.doubts);
  result.converged = result.doubts.empty();
  return result;
}

void add_ruled_out(Refinement& refinement, std::vector<Candidate> candidates) {
  for (Candidate& candidate : candidates) {
    if (candidate.status == "chosen" || candidate.status == "fitted")
      candidate.status = "ruled out";
    refinement.candidates.push_back(std::move(candidate));
  }
}

Refinement refinement_of(const ScaledSearch& search, const std::vector<Measurement>& measurements,
                         const Grid& pixels, const RefineSettings& settings,
                         AntennaCause antennas) {
  Refinement result = refinement_of(search.report(), measurements, pixels, settings, antennas);
  result.q_min = search.q_min();
  result.both_signs = search.both_signs();
  for (const Report* other : search.other_reports()) add_ruled_out(result, candidates_of(*other));
  return result;
}

Result result_of(const Refinement& refinement) {
  Result result;
  result.image = refinement.image;
  result.absorption = refinement.absorption;
  result.conducting = refinement.conducting;
  result.support = material_support(result.image, result.absorption, result.conducting,
                                    refinement.density, refinement.q_min);
  result.misfit = refinement.misfit;
  result.doubts = refinement.doubts;
  result.sample_fits = refinement.sample_fits;
  result.refinement = refinement;
  return result;
}

bool ran_out_of_time(const Result& result) {
  return std::any_of(result.doubts.begin(), result.doubts.end(), [](const Doubt& doubt) {
    return doubt.code == doubt_codes::time_limit_reached;
  });
}

bool may_have_failed(const Result& result) {
  return result.refinement && !ran_out_of_time(result) &&
         std::any_of(
             result.refinement->doubts.begin(), result.refinement->doubts.end(),
             [](const Doubt& doubt) { return doubt.code != doubt_codes::image_undetermined; });
}

ObjectSearch::ObjectSearch(const ObjectTask& task, std::vector<Dataset> datasets)
    : start_data(std::make_shared<StartData>(task.measurements.front(), task.far_field, task.grid)),
      search(
          object_survey(std::move(datasets), task.grid, task.settings), task.settings,
          [&](const Scale& scale) {
            return object_table(scale, task.measurements.front(), start_data, task.settings);
          },
          task.deadline) {}

Refinement ObjectSearch::refinement(const ObjectTask& task, AntennaCause antennas,
                                    const std::optional<Doubt>& cause) const {
  Refinement result = refinement_of(search, task.measurements, task.grid, task.settings, antennas);
  keep_possible(result, task.measurements, task.grid, nullptr);
  add_uncertainty(result, report(), {task.measurements, task.grid, task.settings});
  result.convex_image = start_data->convex_image;
  if (cause) {
    result.doubts.insert(result.doubts.begin(), *cause);
    result.warnings = texts_of(result.doubts);
  }
  return result;
}

Refinement refine_as_given(ObjectTask task, AntennaCause antennas) {
  require_start(task.settings);
  task.measurements = by_wave_number(task.measurements, task.grid);
  for (const Measurement& data : task.measurements) {
    require(data.certain.factor,
            "samples of unknown factor must be given to reconstruct as its data");
    require(data.recording.calibration != Calibration::antennas,
            "samples whose antennas are to be fitted must be given to reconstruct as its data");
  }
  if (task.far_field) require_signal(task.far_field->u_inf());
  return ObjectSearch(task, datasets_of(task.measurements)).refinement(task, antennas);
}

Refinement refine(const std::vector<Measurement>& measurements, const FarField& far_field,
                  const Grid& grid, const RefineSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  return refine_as_given(
      {measurements, far_field, grid, settings, deadline_after(settings.time_limit)});
}

} // namespace monoscat
