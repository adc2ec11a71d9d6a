#include "fit/antenna_fit.hpp"

#include "experiment/patterns.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"
#include "fit/tables/hypotheses.hpp"
#include "runtime/message.hpp"
#include "samples/direct_wave.hpp"
#include "samples/samples.hpp"
#include "verdict/rig_verdict.hpp"

#include <monoscat/samples/reference.hpp>
#include <utility>

namespace monoscat {
namespace {

/// The antennas and the image take turns so many times at most, the image with so many steps.
constexpr int most_turns = 6, steps_a_turn = 6;
/// In points. A turn that gains less is the last.
constexpr double worthwhile_turn = 0.5;
/// In points. Antennas are named as a cause only if they gain this much.
constexpr double telling_gain = 2;

void fit_antennas(RigCalibration& calibration, const Problem& problem, const Fit& fit) {
  const Scatter object = [&](const Experiment& experiment) {
    const auto model = problem.make_model(fit.grid, problem.modelled(experiment));
    return ComplexMatrix(model->solve(problem.law->filling(fit.x, experiment.k))->samples());
  };
  calibration.fit_with(std::vector(problem.data.size(), object));
}

/// The image's steps allow for the leeway of the antennas, so few turns are needed.
Fit fit_together(RigCalibration& calibration, const std::vector<Measurement>& examined,
                 Problem problem, Fit fit) {
  for (int turn = 0; turn < most_turns; ++turn) {
    fit_antennas(calibration, problem, fit);
    problem.data = datasets_of(recalibrated(examined, calibration), calibration.leeways());
    const double before = fit.squared_misfit;
    fit = continue_fit(problem, std::move(fit), steps_a_turn);
    if (problem.errors().gain(fit.squared_misfit, before) < worthwhile_turn) break;
  }
  return fit;
}

bool can_go_on(const Report& report) {
  return !report.out_of_time && !report.leader()->problem().errors().drowns_the_signal();
}

/// At the wave number that is fitted worst.
std::optional<Doubt> test_antennas(const Outcome& leader, const ObjectTask& task) {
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
  if (fit.misfit() <= errors.allowed()) return std::nullopt;
  const Measurement& data = task.measurements[worst];
  RigCalibration calibration({with_calibration(data, Calibration::antennas)},
                             enclosure_of(task.grid));
  const Fit joint = fit_together(calibration, {data}, problem, fit);
  if (joint.misfit() > errors.allowed_when_coarse() ||
      errors.gain(joint.squared_misfit, fit.squared_misfit) < telling_gain ||
      ghost_share(joint.grid, joint.x) > curable_ghosts)
    return std::nullopt;
  return doubt_of_antennas(message("the stated antennas leave a misfit of ",
                                   significant(fit.misfit(), 2), " where others leave ",
                                   significant(joint.misfit(), 2)),
                           calibration);
}

/// Unset if the work was cut short, or a trial of other antennas could not be modelled.
template <class Work> auto attempt(const ObjectTask& task, const Work& work) {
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

std::vector<Measurement> recalibrated(std::vector<Measurement> examined,
                                      const RigCalibration& calibration) {
  const std::vector<Measurement> fresh = calibration.measurements();
  for (Index set = 0; set < length(examined); ++set) {
    Measurement &data = examined[set], old = std::exchange(data, fresh[set]);
    data.values = old.values.array().isNaN().select(old.values, data.values);
    data.noise.per_sample = old.noise.per_sample;
    data.noise.systematic = old.noise.systematic;
    data.noise.inexact_gain = old.noise.inexact_gain;
    data.certain.factor = old.certain.factor;
  }
  return examined;
}

AntennaCause cause_after(const RigCalibration& calibration) {
  if (calibration.recorded().front().recording.calibration != Calibration::antennas)
    return AntennaCause::untried;
  return calibration.can_fit_patterns() ? AntennaCause::tried : AntennaCause::tried_as_points;
}

std::vector<Measurement> with_known_as_calibrator(std::vector<Measurement> recorded,
                                                  const Settings& settings) {
  for (Index set = 0; settings.known && set < length(recorded); ++set) {
    Measurement& data = recorded[set];
    if (data.recording.calibration != Calibration::antennas || data.recording.calibrator ||
        !holds_direct_wave(data))
      continue;
    data.recording.calibrator = std::make_shared<const KnownObject>(*settings.known);
    data.recording.calibrator_values =
        settings.baseline.empty() ? data.values : settings.baseline[set].values;
  }
  return recorded;
}

Refinement refine_with_antennas(RigCalibration& calibration, const ObjectTask& task) {
  const ObjectSearch first(task, datasets_of(task.measurements, calibration.leeways()));
  const auto stands = [&] { return first.refinement(task, cause_after(calibration)); };
  if (!can_go_on(first.report())) return stands();
  const Outcome& leader = *first.report().leader();
  const ErrorModel errors = leader.problem().errors();
  if (!calibration.rests_on_the_object() && leader.explains &&
      errors.gain(square(errors.noise()), leader.final().squared_misfit) < 1)
    return stands();

  RigCalibration refitted = calibration;
  const std::optional<Fit> joint = attempt(task, [&] {
    return fit_together(refitted, task.measurements, leader.problem(), leader.coarse());
  });
  if (!joint ||
      (!calibration.rests_on_the_object() &&
       errors.gain(joint->squared_misfit, leader.coarse().squared_misfit) < worthwhile_turn))
    return stands();
  ObjectTask again = task;
  again.measurements = recalibrated(task.measurements, refitted);
  const ObjectSearch second(again, datasets_of(again.measurements, refitted.leeways()));
  const Outcome* rival = second.report().leader();
  if (rival == nullptr || rival->score.total() > leader.score.total() + 1) return stands();
  calibration = std::move(refitted);
  return second.refinement(again, cause_after(calibration));
}

Refinement refine_and_test_antennas(const ObjectTask& task) {
  const ObjectSearch search(task, datasets_of(task.measurements));
  const Measurement& lowest = task.measurements.front();
  const Report& report = search.report();
  if (!can_go_on(report) || report.leader()->explains || report.objection() != nullptr ||
      lowest.receivers.far || has_patterns(lowest.receivers) || has_patterns(lowest.sources) ||
      lowest.values.rows() + lowest.values.cols() > most_tested_channels)
    return search.refinement(task, AntennaCause::untried);
  const auto tested = attempt(task, [&] { return test_antennas(*report.leader(), task); });
  if (!tested) return search.refinement(task, AntennaCause::untried);
  if (!*tested)
    return search.refinement(task, lowest.dimension() == 2 ? AntennaCause::tried
                                                           : AntennaCause::tried_as_points);
  return search.refinement(task, AntennaCause::named, *tested);
}

} // namespace monoscat
