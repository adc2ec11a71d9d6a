#include "fit/fit.hpp"

#include "fit/optimiser/stages.hpp"
#include "fit/tables/object_table.hpp"
#include "fit/tables/scaled_search.hpp"

namespace monoscat {
namespace {

/// k R for a square of 45 wavelengths. The search for a strong object stops at this width.
constexpr double widest_general_search = 200;

bool can_search_generally(const FitTask& task) {
  try {
    require_fit_fits({task.measurements.begin(), task.measurements.end()}, task.grid,
                     task.settings.q_min);
  } catch (const InputError&) {
    return false;
  }
  return task.grid.radius() * task.measurements.back().k.real() <= widest_general_search;
}

Fitted fit_any_strength(const FitTask& task, bool faulty) {
  if (task.settings.fit.magnitude_only) return fit_magnitudes(task);
  if (faulty) return search_object(task, datasets_of(task.measurements));
  return task.rig ? fit_with_antennas(task, *task.rig) : fit_and_test_antennas(task);
}

} // namespace

double rough_misfit(const FitTask& task) {
  const Report report =
      rough_search(object_survey(datasets_of(task.measurements), task.grid, task.settings),
                   task.settings, task.deadline);
  return report.leader() != nullptr ? report.leader()->coarse().misfit() : infinity;
}

Fitted fit_object(const FitTask& task, const std::optional<Pilot>& pilot, bool faulty) {
  if (!pilot) return fit_any_strength(task, faulty);
  Fitted wide = fit_wide(task, *pilot);
  const Outcome* weak = wide.report.leader();
  if (is_settled(wide.report) || wide.wide_object || !can_search_generally(task)) {
    if (weak == nullptr && !wide.report.out_of_time)
      throw SolverError("no start led to a fit: the object is too strong for a region this wide");
    return wide;
  }
  // No weak object comes near the samples, so it may be a strong one.
  Fitted general = fit_any_strength(task.with(wide), faulty);
  const Outcome* strong = general.report.leader();
  if (weak != nullptr && (strong == nullptr || weak->score.total() < strong->score.total())) {
    wide.report.out_of_time = general.report.out_of_time;
    wide.others = general.others;
    std::swap(wide, general);
  }
  general.others.push_back(wide.report);
  return general;
}

} // namespace monoscat
