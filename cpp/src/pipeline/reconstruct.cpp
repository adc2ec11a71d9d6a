// The one way from measurements to a result: prepare, then image or fit, then judge.
#include "linear/methods.hpp"
#include "pipeline/stages.hpp"
#include "result/imaged_pixels.hpp"
#include "result/physical_values.hpp"
#include "runtime/message.hpp"
#include "verdict/change_verdict.hpp"
#include "verdict/fit_verdict.hpp"
#include "verdict/linear_verdict.hpp"

#include <monoscat/reconstruct.hpp>

namespace monoscat {
namespace {

/// Adds an image's own doubts. Those about the aperture come first, unless the fit's posterior,
/// which needs an image and an estimate of the noise, shows that the data decide the picture.
void add_doubts(Result& image, const Doubts& of_aperture, Verdict& verdict) {
  const bool decided = image.doubts.empty() && image.support.any() && image.refinement &&
                       image.refinement->expected_misfit > 0;
  if (decided && !of_aperture.empty())
    image.notes.emplace_back("the aperture is limited, but the data decide this picture");
  if (!decided) verdict.add(joined(of_aperture, image.doubts));
}

Result find_object(const Request& request, const Prepared& prepared, const Doubts& of_aperture,
                   Verdict& verdict) {
  const Grid& grid = prepared.region.grid;
  const Factors factors = fit_factors(
      {prepared.examined, prepared.examined.far_field, grid, request.settings, request.deadline});
  const Examined examined = with_factors(prepared.examined, factors.values);
  verdict.add(judge_factors(factors, request.settings.q_min != 0));
  verdict.add(judge_assumptions(request, examined));
  Result image = image_object(request, prepared, examined, factors, verdict.doubts());
  add_doubts(image, of_aperture, verdict);
  verdict.add(judge_after(request, examined, grid, image, verdict.doubts()));
  return image;
}

Result find_flaw(const Request& request, const Prepared& prepared, const Doubts& of_aperture,
                 Verdict& verdict) {
  const std::vector<Change> changes =
      find_changes(*request.known, prepared.examined, request.box_for(prepared.region.grid));
  verdict.add(judge_baselines(changes));
  Result image = image_flaw(request, prepared, changes, verdict.doubts());
  add_doubts(image, of_aperture, verdict);
  return image;
}

/// With all doubts, and with what the preparation has found.
Result described(Result result, const Request& request, const Prepared& prepared,
                 const Doubts& doubts) {
  const std::vector<Measurement>& data = prepared.examined.measurements;
  const Grid& grid = result.grid.emplace(prepared.region.grid);
  const auto note = [&](const std::optional<std::string>& text) {
    if (text) result.notes.push_back(*text);
  };
  result.doubts = doubts;
  for (const Doubt& doubt : doubts) result.warnings.push_back(doubt.text);
  if (prepared.region.shrunk)
    note("the region was shrunk to keep clear of the antennas: nothing outside it is imaged");
  describe_rig(result, prepared.examined.rig.get());
  note(keep_to_imaged_pixels(result, data, grid));
  if (prepared.zeros > 0)
    note(message(prepared.zeros, " samples are exactly zero, and count as not measured"));
  if (estimates_contrast(request.method)) add_physical_values(result, data, grid, request.known);
  result.relative_noise = request.settings.fit.magnitude_only && result.refinement
                              ? result.refinement->expected_misfit
                              : relative_noise(data);
  if (prepared.plan && uses_modes(request.method)) {
    if (request.settings.linear.modes) result.modes = prepared.plan->order();
    note(advise_modes(*prepared.plan, request.method));
  }
  return result;
}

Result run(const Request& request, const std::optional<Grid>& grid, const Progress& progress) {
  const ProgressScope scope(progress);
  const MisfitScope misfits(request.settings.on_misfit);
  Verdict verdict(request.settings.on_doubt);
  for (const Measurement& data : request.recorded.measurements) verdict.add(data.doubts);
  const Prepared prepared = prepare(request, grid);
  const EarlyDoubts early = judge_before(request, prepared);
  verdict.add(early.told);
  Result image = (request.known != nullptr ? find_flaw : find_object)(request, prepared,
                                                                      early.waiting, verdict);
  return described(std::move(image), request, prepared, verdict.doubts());
}

} // namespace

Result reconstruct(const std::vector<Measurement>& data, const Grid& grid, const Settings& settings,
                   const Progress& progress) {
  return run({data, settings, std::nullopt}, grid, progress);
}

Result reconstruct(const std::vector<Measurement>& data, const Plan& plan, const Settings& settings,
                   const Progress& progress) {
  return run({data, settings, plan}, plan.grid(), progress);
}

Result reconstruct(const std::vector<Measurement>& data, const Settings& settings,
                   const Progress& progress) {
  return run({data, settings, std::nullopt}, std::nullopt, progress);
}

Result reconstruct(const FarField& data, const Plan& plan, const Settings& settings,
                   const Progress& progress) {
  return reconstruct(std::vector{samples_of(data)}, plan, settings, progress);
}

Result reconstruct(const FarField& data, const Grid& grid, const Settings& settings,
                   const Progress& progress) {
  return reconstruct(std::vector{samples_of(data)}, grid, settings, progress);
}

} // namespace monoscat
