// From one reading of the data to its result: image or fit, then judge.
#include "geometry/image_tools.hpp"
#include "linear/methods.hpp"
#include "pipeline/stages.hpp"
#include "result/fit_result.hpp"
#include "result/imaged_pixels.hpp"
#include "result/physical_values.hpp"
#include "runtime/message.hpp"
#include "verdict/change_verdict.hpp"
#include "verdict/fit_verdict.hpp"
#include "verdict/linear_verdict.hpp"

namespace monoscat {
namespace {

/// A haze does, which the posterior takes for a body that the data decide.
bool reaches_edge(const Grid& grid, const Mask& support) {
  return (support.array() && erode(grid, Vector::Ones(grid.size())).array() == 0).any();
}

/// Adds an image's own doubts. Those about the aperture come first, unless the fit's posterior,
/// which needs an image and an estimate of the noise, shows that the data decide the picture.
void add_doubts(Result& image, const Prepared& prepared, const Doubts& of_aperture,
                Verdict& verdict) {
  const bool decided = image.doubts.empty() && image.support.any() && image.refinement &&
                       image.refinement->expected_misfit > 0 &&
                       !reaches_edge(prepared.region.grid, image.support) &&
                       !(prepared.pilot && image.absorption.size() > 0);
  if (decided && !of_aperture.empty())
    image.notes.emplace_back("the aperture is limited, but the data decide this picture");
  if (!decided) verdict.add(joined(of_aperture, image.doubts));
}

Imaged find_object(const Request& request, const Prepared& prepared, const Doubts& of_aperture,
                   Verdict& verdict) {
  const Grid& grid = prepared.region.grid;
  const Factors factors = fit_factors(
      {prepared.examined, prepared.examined.far_field, grid, request.settings, request.deadline});
  const Examined examined = with_factors(prepared.examined, factors.values);
  verdict.add(judge_factors(factors, request.settings.q_min != 0));
  verdict.add(judge_assumptions(request, examined));
  Imaged imaged = image_object(request, prepared, examined, factors, verdict.doubts());
  add_doubts(imaged.result, prepared, of_aperture, verdict);
  verdict.add(judge_after(request, examined, grid, imaged.result, verdict.doubts()));
  return imaged;
}

Imaged find_flaw(const Request& request, const Prepared& prepared, const Doubts& of_aperture,
                 Verdict& verdict) {
  const std::vector<Change> changes =
      find_changes(*request.known, prepared.examined, request.box_for(prepared.region.grid));
  verdict.add(judge_baselines(changes));
  Result image = image_flaw(request, prepared, changes, verdict.doubts());
  add_doubts(image, prepared, of_aperture, verdict);
  return {image};
}

/// With all doubts, and with what the preparation has found.
Result described(const Imaged& imaged, const Request& request, const Prepared& prepared,
                 const Doubts& doubts) {
  Result result = imaged.result;
  const std::vector<Measurement>& data = prepared.examined.measurements;
  const Grid& grid = result.grid.emplace(prepared.region.grid);
  const auto note = [&](const std::optional<std::string>& text) {
    if (text) result.notes.push_back(*text);
  };
  result.doubts = doubts;
  result.notes = joined(request.remarks.notes, result.notes);
  result.wave_numbers = each_of(data, [](const Measurement& each) { return each.k; });
  result.polarization = data.front().polarization;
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
  // The examination cannot tell all structure from noise, and the fit's residual shows more of it.
  if (imaged.fitted &&
      (has_code(doubts, doubt_codes::poor_fit) || data.front().certain.rig_errors) &&
      imaged.fitted->report.leader() != nullptr)
    result.relative_noise = std::min(result.relative_noise, unstructured_misfit(*imaged.fitted));
  if (prepared.plan && uses_modes(request.method)) {
    if (request.settings.linear.modes) result.modes = prepared.plan->order();
    note(advise_modes(*prepared.plan, request.method));
  }
  return result;
}

} // namespace

Attempt attempt(Settled settled, const std::function<void(const Doubt&)>& listener) {
  const auto& [request, prepared, early, twin, twin_conjugates] = settled;
  Verdict verdict(listener);
  for (const Measurement& data : request.recorded.measurements) verdict.add(data.doubts);
  verdict.add(joined(request.remarks.doubts, early.told));
  Imaged imaged = (request.known != nullptr ? find_flaw : find_object)(request, prepared,
                                                                       early.waiting, verdict);
  imaged.result = described(imaged, request, prepared, verdict.doubts());
  return {std::move(settled), std::move(imaged)};
}

} // namespace monoscat
