#include "pipeline/stages.hpp"

#include "fit/fit.hpp"
#include "linear/probe.hpp"
#include "result/error_bars.hpp"
#include "result/fit_result.hpp"
#include "verdict/data_verdict.hpp"
#include "verdict/fit_verdict.hpp"
#include "verdict/linear_verdict.hpp"

namespace monoscat {
namespace {

Result linear_image(const FarField& data, const Plan& plan, const Settings& settings) {
  LinearImage image = image_from_far_field(data, plan, settings);
  // Too few modes leave much unexplained, and are named as the cause.
  if (!judge_modes(plan).empty()) return image.result;
  std::function<LinearImage(double)> with_level;
  if (method_of(settings) == Method::monotonicity && !settings.linear.solver)
    with_level = [&](double level) {
      return image_from_far_field(with_noise_level(data, level), plan, settings);
    };
  image.result.doubts =
      joined(image.result.doubts, judge_linear_image(image, data, method_of(settings), with_level));
  return image.result;
}

Imaged refined_image(const Request& request, const Prepared& prepared, const Examined& examined,
                     const Factors& factors, const Doubts& earlier) {
  FitTask task = task_of(request, examined, prepared.region.grid);
  // A factor that was fitted apart is not in the rig's samples, so the rig must stay as it is.
  if (!factors.values.empty()) task.rig = nullptr;
  Fitted fitted = fit_object(task, prepared.pilot, names_a_fault(earlier));
  Result result = judged_fit(fitted, task.grid, request.settings, nullptr, earlier);
  if (auto& refinement = result.refinement) {
    refinement->candidates = joined(refinement->candidates, candidates_of(factors.report));
    refinement->converged = refinement->converged && !factors.report.out_of_time;
  }
  return {std::move(result), std::move(fitted)};
}

} // namespace

Imaged image_object(const Request& request, const Prepared& prepared, const Examined& examined,
                    const Factors& factors, const Doubts& earlier) {
  const Grid& grid = prepared.region.grid;
  const std::optional<FarField> data = examined.whole_far_field();
  Imaged imaged = request.refined() || !data
                      ? refined_image(request, prepared, examined, factors, earlier)
                      : Imaged{request.method == Method::probe || !prepared.plan
                                   ? probe_image(*data, grid, request.settings.q_min)
                                   : linear_image(*data, *prepared.plan, request.settings)};
  Result& result = imaged.result;
  result.factors = factors.values;
  result.completion_misfit = examined.completion_misfit();
  if (data) {
    result.noise_level = data->noise_level();
  } else if (examined.lowest().noise.level) {
    result.noise_level = *examined.lowest().noise.level;
  }
  return imaged;
}

Result judged_fit(const Fitted& fitted, const Grid& grid, const Settings& settings,
                  const KnownModel* known, const Doubts& earlier) {
  Result result = result_of(fitted, grid, settings, known);
  Refinement& refinement = result.refinement.value(); // NOLINT(bugprone-unchecked-optional-access)
  result.doubts = judge_fit(fitted, settings, earlier);
  // Where a fit has another doubt, more data are not what it lacks first.
  const bool judged = result.doubts.empty();
  if ((judged || settings.fit.uncertainty) && result.support.any() && !fitted.report.out_of_time) {
    const Outcome& leader = *fitted.report.leader();
    std::shared_ptr<Posterior> posterior = posterior_of(leader);
    if (judged) result.doubts = judge_posterior(*posterior, fitted, refinement.q_min);
    if (settings.fit.uncertainty && fitted.fitted_factor)
      posterior = posterior_with_factors(leader, fitted.measurements);
    if (settings.fit.uncertainty)
      refinement.uncertainty = error_bars(*posterior, fitted.report, refinement.q_min,
                                          {fitted.measurements, grid, known}, settings.fit.seed);
  }
  refinement.converged = result.doubts.empty();
  result.noise_level = equivalent_noise_level(fitted.measurements.front(), grid);
  describe_rig(result, fitted.rig.get());
  return result;
}

bool may_have_failed(const Result& result) {
  return result.refinement && !result.doubts.empty() &&
         !has_code(result.doubts, doubt_codes::time_limit_reached) &&
         !has_code(result.doubts, doubt_codes::image_undetermined);
}

void describe_rig(Result& result, const RigCalibration* rig) {
  if (rig == nullptr || !result.antennas.empty()) return;
  result.antennas = rig->rigs();
  result.notes.push_back(note_on(*rig));
}

} // namespace monoscat
