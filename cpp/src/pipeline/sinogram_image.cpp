// From sinograms to a result: by the one-way model, or by way of their far fields where that cannot
// serve.
#include "fit/tables/hypotheses.hpp"
#include "result/sinogram_result.hpp"
#include "runtime/require.hpp"
#include "verdict/setup_verdict.hpp"
#include "verdict/sinogram_verdict.hpp"

#include <monoscat/check.hpp>
#include <monoscat/reconstruct.hpp>

namespace monoscat {
namespace {

/// Past this error of the one-way model, the full solver is tried where the views have a far field.
constexpr double full_solver_error = 0.06;
/// It is also tried for an object that leaves as much unexplained, if it absorbs, passes this
/// contrast, or is narrower than so many wavelengths.
constexpr double strong_level = 0.15, quick_width = 10;
/// `check` names another convention if its sketch has at most this share of the misfit.
constexpr double telling_sketch = 0.7;

bool suits_one_way(const std::vector<Sinogram>& data, const Settings& settings) {
  const FitSettings& fit = settings.fit;
  return data.size() == 1 && method_of(settings) == Method::refined && !settings.known &&
         settings.baseline.empty() && !fit.model && data[0].polarization == Polarization::tm &&
         data[0].certain.factor && data[0].certain.equal_density != false &&
         !(fit.start && fit.start->conducting.any());
}

/// What the one-way model has settled of a line detector, before its far field is imaged.
struct SettledViews {
  Sinogram sinogram;
  Doubts doubts = {};
  std::vector<std::string> notes = {};
};

/// With the fitted gains, conventions and detector, if the fit explains the views or has proved
/// another convention.
SettledViews settled_by(const SinogramTask& task, const Screened& screened,
                        const ReadingChoice& choice) {
  const ViewReading reading = choice.leader.reading();
  if (choice.leader.fit.sums().structured() > full_solver_error && !reading.conjugate &&
      !reading.reversed)
    return {task.stated};
  const Holograms data = read_as(task.data, reading);
  const Microscope& microscope = data.microscope;
  Sinogram settled = task.stated;
  settled.k = microscope.k;
  settled.distance = microscope.distance;
  settled.center =
      std::clamp(-microscope.first[0] / microscope.pixel, 0.0, as_real(microscope.pixels[0] - 1));
  settled.values = data.values.cast<Complex>() * choice.leader.fit.corrections().asDiagonal();
  settled.angles.resize(settled.values.cols());
  for (Index view = 0; view < settled.angles.size(); ++view)
    settled.angles(view) = microscope.views[view].angle;
  return {std::move(settled),
          joined(judge_views(screened), judge_reading(choice, task.data.microscope)),
          microscope_notes(task, reading)};
}

SettledViews settled_alone(const Sinogram& sinogram, const Settings& settings) {
  require_far_field(sinogram);
  // A fit of the microscope would err by more than a small flaw changes the views.
  if (settings.known) return {sinogram};
  const Screened screened = screen_views(sinogram);
  Settings plain;
  plain.q_min = settings.q_min;
  plain.fit.both_signs = settings.fit.both_signs;
  const SinogramTask task{screened.holograms, sinogram, plain, std::nullopt, std::nullopt};
  VoxelTrials trials(task);
  const std::optional<ReadingChoice> choice = choose_reading(trials);
  return choice ? settled_by(task, screened, *choice) : SettledViews{sinogram};
}

/// Images the far fields, and tells no doubt to the listener.
Result by_far_fields(const std::vector<SettledViews>& views, const std::optional<Grid>& grid,
                     Settings settings) {
  settings.on_doubt = nullptr;
  const auto data =
      each_of(views, [](const SettledViews& each) { return far_field_samples(each.sinogram); });
  Result result = grid ? reconstruct(data, *grid, settings) : reconstruct(data, settings);
  for (const SettledViews& each : views) {
    result.doubts = joined(each.doubts, result.doubts);
    result.notes = joined(each.notes, result.notes);
  }
  return result;
}

bool calls_for_full_solver(const SinogramTask& task, const VoxelFit& fit, double model_error) {
  if (!has_far_field(task.stated) || task.data.phase_only || task.out_of_time()) return false;
  const double width = fit.box().grid().extent(0) / task.data.microscope.wavelength();
  return model_error > full_solver_error ||
         (fit.sums().structured() > full_solver_error &&
          (fit.image().cols() > 1 || fit.level() > strong_level || width < quick_width));
}

/// Unset if the full solver refuses the region, or fails.
std::optional<Result> by_full_solver(const SinogramTask& task, const SettledViews& views) {
  Settings rest = task.settings;
  if (task.deadline)
    rest.fit.time_limit =
        std::max(std::chrono::duration<double>(*task.deadline - Clock::now()).count(), epsilon);
  try {
    Result full = by_far_fields({views}, task.grid, rest);
    full.notes.emplace_back("the one-way model does not suit this object, so the full solver "
                            "imaged the far field that the detector catches");
    return full;
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const SolverError&) {
    return std::nullopt;
  }
}

Result by_one_way(const Sinogram& sinogram, const std::optional<Grid>& grid,
                  const Settings& settings) {
  const Deadline deadline = deadline_after(settings.fit.time_limit);
  range_of(settings);
  if (grid) require_same_dimension(grid->dimension(), sinogram.dimension());
  if (grid && settings.fit.start)
    require_image(settings.fit.start->contrast, grid->size(), "the start");
  require(grid || !settings.fit.start, "a start for a sinogram needs its grid");
  if (grid)
    require_memory(6 * sizeof(double) * as_real(grid->size()), "the images", "use fewer pixels");
  const Screened screened = screen_views(sinogram);
  const Microscope& microscope = screened.holograms.microscope;
  const SinogramTask task{screened.holograms, sinogram, settings, grid, deadline};
  VoxelTrials trials(task);
  std::optional<ReadingChoice> choice = choose_reading(trials);
  if (choice) trials.finish(choice->leader);
  Result result = sinogram_result(trials, choice ? &choice->leader : nullptr, screened);

  Doubts& doubts = result.doubts = joined(find_ignored(settings), judge_views(screened));
  if (sinogram.noise.level)
    doubts.push_back(ignored_argument("noise_level", "the fit of a sinogram"));
  doubts = joined(doubts, listed(judge_coverage(microscope)));
  if (choice && result.microscope && result.refinement) {
    const VoxelFit& fit = choice->leader.fit;
    const Doubts of_fit = judge_voxel_fit(task, fit, result);
    if (calls_for_full_solver(task, fit, result.microscope->model_error)) {
      const std::optional<Result> full = by_full_solver(task, settled_by(task, screened, *choice));
      if (full && full->refinement && (full->refinement->converged || !of_fit.empty()))
        return *full;
    }
    choice->time_factor_open = choice->time_factor_open && !has_code(of_fit, doubt_codes::poor_fit);
    result.refinement->converged = of_fit.empty();
    doubts = joined(joined(doubts, judge_reading(*choice, microscope)), of_fit);
    result.notes = microscope_notes(task, choice->leader.reading());
  }
  if (!result.support.any())
    doubts.push_back({doubt_codes::empty_support,
                      choice ? "no pixel reaches half of q_min" : "the views show no object"});
  doubts = unsilenced(doubts);
  return result;
}

} // namespace

Result reconstruct(const std::vector<Sinogram>& data, const std::optional<Grid>& grid,
                   const Settings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  const MisfitScope misfits(settings.on_misfit);
  require(!data.empty(), "there must be at least one sinogram");
  require(!settings.fit.magnitude_only,
          "a sinogram cannot be imaged from its magnitudes alone: it needs the phases");
  const auto settle_views = [&](const Sinogram& sinogram) {
    return settled_alone(sinogram, settings);
  };
  Result result = suits_one_way(data, settings)
                      ? by_one_way(data.front(), grid, settings)
                      : by_far_fields(each_of(data, settle_views), grid, settings);
  result.warnings = each_of(result.doubts, [](const Doubt& doubt) { return doubt.text; });
  for (const Doubt& doubt : result.doubts)
    if (settings.on_doubt) settings.on_doubt(doubt);
  return result;
}

SinogramReport check_sinogram(const Sinogram& data, const CheckSettings& settings,
                              const Progress& progress) {
  const ProgressScope scope(progress);
  const Screened screened = screen_views(data);
  const Microscope& microscope = screened.holograms.microscope;
  const Settings plain;
  const SinogramTask task{screened.holograms, data, plain, std::nullopt, std::nullopt};
  const Sketcher sketcher(task.data, task.fitted_parts());
  const Sketch first = sketcher.first();
  const std::optional<Doubt> coverage = judge_coverage(microscope);
  SinogramReport report{screened.missing,
                        screened.noise,
                        screened.signal > 0 ? screened.noise / screened.signal : 0,
                        first.extent().bounds,
                        !coverage,
                        joined(judge_views(screened), listed(coverage)),
                        microscope_notes(task, first.reading, false)};
  const auto nominee =
      first.image.isZero(0) ? std::nullopt : nominate_convention(sketcher, first, settings.sign);
  if (nominee && nominee->ratio < telling_sketch)
    report.doubts.push_back(unapplied_reading(nominee->sketch.reading, microscope));
  return report;
}

} // namespace monoscat
