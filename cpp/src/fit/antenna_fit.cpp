#include "fit/fit.hpp"

#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"
#include "fit/tables/object_table.hpp"

#include <monoscat/samples/reference.hpp>
#include <utility>

namespace monoscat {
namespace {

/// The antennas and the image take up to most_turns turns. In each, the image takes steps_a_turn.
constexpr int most_turns = 6, steps_a_turn = 6;
/// In points. A turn that gains less is the last.
constexpr double worthwhile_turn = 0.5;
/// In points. Other antennas get a whole fit only if they gain this much.
constexpr double telling_gain = 2;

void fit_antennas(RigCalibration& calibration, const Problem& problem, const Fit& fit) {
  const Scatter object = [&](const Experiment& experiment) {
    const auto model = problem.make_model(fit.grid, problem.modelled(experiment));
    return ComplexMatrix(model->solve(problem.law->filling(fit.x, experiment.k))->samples());
  };
  calibration.fit_with(std::vector(problem.data.size(), object));
}

/// The image's steps allow for the nuisance parameters of the antennas, so few turns are needed.
Fit fit_together(RigCalibration& calibration, const std::vector<Measurement>& examined,
                 Problem problem, Fit fit) {
  for (int turn = 0; turn < most_turns; ++turn) {
    fit_antennas(calibration, problem, fit);
    problem.data =
        datasets_of(recalibrated({examined}, calibration).measurements, calibration.nuisances());
    const double before = fit.squared_misfit;
    fit = continue_fit(problem, std::move(fit), steps_a_turn);
    if (problem.errors().gain(fit.squared_misfit, before) < worthwhile_turn) break;
  }
  return fit;
}

/// Or comes as near as the rig is known to allow.
bool reaches_noise(const Outcome& leader, const Measurement& data) {
  return leader.explains &&
         (data.certain.rig_errors ||
          leader.last_fit().misfit() <= leader.problem().errors().allowed_without_rig());
}

bool can_go_on(const Report& report) {
  return !report.out_of_time && !report.leader()->problem().errors().drowns_the_signal();
}

/// Whether other antennas explain the wave number that is fitted worst.
bool antennas_promise(const Outcome& leader, const FitTask& task) {
  const Problem& whole = leader.problem();
  Fit fit = leader.coarse();
  Vector misfits(length(whole.data));
  for (Index set = 0; set < misfits.size(); ++set)
    misfits(set) = whole.data[set].likelihood->compare(fit.samples[set]).squared_misfit;
  Index worst = 0;
  misfits.maxCoeff(&worst);
  Problem problem = whole;
  problem.data = {whole.data[worst]};
  const ErrorModel errors = problem.errors();

  // The gain must be that of the antennas, and not of more steps or fewer frequencies.
  fit = continue_fit(problem, std::move(fit), steps_a_turn);
  if (fit.misfit() <= errors.allowed_without_rig()) return false;
  const Measurement& data = task.measurements[worst];
  RigCalibration calibration({with_calibration(data, Calibration::antennas)},
                             enclosure_of(task.grid));
  const Fit joint = fit_together(calibration, {data}, problem, fit);
  return joint.misfit() <= errors.allowed_when_coarse() &&
         errors.gain(joint.squared_misfit, fit.squared_misfit) >= telling_gain &&
         artefact_share(joint.grid, joint.x) <= curable_artefacts;
}

/// Unset if the work was cut short, or a trial of other antennas could not be modelled.
template <class Work> auto attempt(const FitTask& task, const Work& work) {
  const DeadlineScope scope(task.deadline);
  std::optional<decltype(work())> outcome;
  try {
    outcome.emplace(work());
  } catch (const OutOfTime&) {   // NOLINT(bugprone-empty-catch): the search's result stands.
  } catch (const SolverError&) { // NOLINT(bugprone-empty-catch): the same.
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the same.
  }
  return scope.expired() ? std::nullopt : outcome;
}

} // namespace

Fitted fit_with_antennas(const FitTask& task, const RigCalibration& rig) {
  Fitted first =
      search_object(task, datasets_of(task.measurements,
                                      rig.rests_on_the_object() ? rig.nuisances() : task.gains));
  if (!can_go_on(first.report)) return first;
  const Outcome& leader = *first.report.leader();
  const ErrorModel errors = leader.problem().errors();
  if (!rig.rests_on_the_object() && leader.explains &&
      errors.gain(square(errors.noise()), leader.final().squared_misfit) < 1)
    return first;
  RigCalibration refitted = rig;
  const std::optional<Fit> joint = attempt(task, [&] {
    return fit_together(refitted, task.measurements, leader.problem(), leader.coarse());
  });
  if (!joint ||
      (!rig.rests_on_the_object() &&
       errors.gain(joint->squared_misfit, leader.coarse().squared_misfit) < worthwhile_turn))
    return first;
  const FitTask again = task.with(recalibrated(task, refitted));
  Fitted second = search_object(again, datasets_of(again.measurements, refitted.nuisances()));
  const Outcome* rival = second.report.leader();
  return std::move(rival == nullptr || rival->score.total() > leader.score.total() + 1 ? first
                                                                                       : second);
}

Fitted fit_and_test_antennas(const FitTask& task) {
  Fitted fitted = search_object(task, datasets_of(task.measurements, task.gains));
  const Report& report = fitted.report;
  if (!can_go_on(report) || reaches_noise(*report.leader(), task.measurements.front()) ||
      report.alternative() != nullptr || !can_test_antennas(task.measurements.front()))
    return fitted;
  if (auto tested = attempt(task, [&] { return antennas_promise(*report.leader(), task); })) {
    fitted.antennas_tested = true;
    fitted.antennas_promise = *tested;
  }
  return fitted;
}

} // namespace monoscat
