// What the data prove without an image is corrected here, for every method.
#include "examine/gains.hpp"
#include "pipeline/stages.hpp"
#include "rig/surroundings.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

#include <algorithm>
#include <monoscat/samples/reference.hpp>

namespace monoscat {
namespace {

/// The same request for other recordings of the same object.
Request with_recorded(Request request, std::vector<Measurement> recorded, const Remarks& remarks) {
  // A plan is made for one wave number.
  if (recorded.front().k != request.recorded.measurements.front().k) request.plan.reset();
  request.recorded.measurements = std::move(recorded);
  request.recorded.rig = nullptr;
  request.remarks.add(remarks);
  return request;
}

Request with_references(Request request, const std::optional<Grid>& grid) {
  // Against a baseline the errors of the rig cancel, and magnitudes show none of them.
  if (!request.recorded.baselines.empty() || request.settings.fit.magnitude_only) return request;
  request.references = read_references(request.recorded.measurements, enclosure_of(grid));
  const ReadReferences read = request.references;
  request = with_recorded(std::move(request), read.recorded, read.remarks);
  request.recorded.rig = read.rig;
  return request;
}

std::optional<Request> with_host(const Request& request, const Prepared& prepared) {
  const std::optional<double> scale = prepared.examined.rig && request.known == nullptr
                                          ? common_scale(*prepared.examined.rig)
                                          : std::nullopt;
  if (!scale) return std::nullopt;
  std::vector<Measurement> recorded = request.recorded.measurements;
  for (Measurement& data : recorded) {
    data.values += data.recording.reference;
    data.k *= *scale;
    data = subtract_direct_wave(std::move(data));
  }
  const Doubt doubt =
      doubt_of_host(request.recorded.measurements.front(), recorded.front(), recorded.size() > 1);
  return with_recorded(request, std::move(recorded), {{doubt}});
}

std::optional<Request> with_gains(const Request& request, const Prepared& prepared) {
  if (request.settings.fit.magnitude_only || (prepared.pilot && prepared.pilot->explains))
    return std::nullopt;
  std::optional<SteadyGains> found =
      correct_gains(request.recorded.measurements, prepared.examined);
  if (!found) return std::nullopt;
  Request corrected = with_recorded(request, std::move(found->recorded), found->remarks);
  corrected.recorded.gains = std::move(found->nuisances);
  return corrected;
}

/// A sinogram's samples were derived from it, so it is not they that have another convention.
bool may_apply(const Conventions& cure, const Measurement& data) {
  const Certainty& certain = data.certain;
  const bool scales = cure.scale != 1.0 || cure.normalization != Normalization::native;
  return !needs_calibration(data) && !(cure.conjugate && certain.time_factor) &&
         !(scales && certain.scale) && !(changes_order(cure) && certain.order);
}

Measurement cured(const Measurement& data, const Conventions& cure) {
  Measurement other = convert(data, cure);
  // A factor that was measured may still be improved on.
  if (std::abs(cure.scale) != 1) {
    other.certain.scale = false;
    other.noise.inexact_gain = true;
  }
  return other;
}

/// With the likeliest cure of each measurement, or with its second. Unset if there is none, or if
/// the caller has stated what one of them would change.
std::optional<Request> with_cures(const Request& request, const EarlyDoubts& early,
                                  std::size_t choice) {
  std::vector<Measurement> recorded = request.recorded.measurements,
                           baselines = request.recorded.baselines;
  Remarks remarks;
  bool fitted_factor = false;
  for (Index set = 0; set < length(early.cures); ++set) {
    const std::vector<Cure>& cures = early.cures[set];
    if (cures.empty()) continue;
    if (cures.size() <= choice || std::any_of(cures.begin(), cures.end(), [&](const Cure& each) {
          return !may_apply(each.conventions, recorded[set]);
        }))
      return std::nullopt;
    const Conventions& cure = cures[choice].conventions;
    const Measurement given = std::exchange(recorded[set], cured(recorded[set], cure));
    if (remarks.empty()) remarks.doubts.push_back(cures[choice].applied);
    fitted_factor = fitted_factor || std::abs(cure.scale) != 1;
    if (baselines.empty()) continue;
    // The baseline has the same mistake if it is nearer to the data as they were given.
    const ComplexMatrix& before = baselines[set].values;
    if (changes_order(cure) ||
        or_zero(before - given.values).norm() < or_zero(before - recorded[set].values).norm())
      baselines[set] = cured(baselines[set], cure);
  }
  if (remarks.empty()) return std::nullopt;
  Request corrected = with_recorded(request, std::move(recorded), remarks);
  corrected.recorded.baselines = std::move(baselines);
  corrected.recorded.fitted_factor = fitted_factor;
  return corrected;
}

} // namespace

Settled as_stated(Request request, const std::optional<Grid>& grid) {
  Prepared prepared = prepare(request, grid);
  EarlyDoubts early = judge_before(request, prepared);
  return {std::move(request), std::move(prepared), std::move(early)};
}

Settled settle(Request request, const std::optional<Grid>& grid) {
  Settled settled = as_stated(with_references(std::move(request), grid), grid);
  if (auto corrected = with_host(settled.request, settled.prepared))
    settled = as_stated(std::move(*corrected), grid);
  // A drift spoils the balance of energy, by which conventions are told. But without a reference,
  // gains would take up part of a wrong convention.
  const bool drift_first = has_measured_reference(settled.request.recorded.measurements.front());
  const auto correct_gains = [&] {
    if (auto corrected = with_gains(settled.request, settled.prepared))
      settled = as_stated(std::move(*corrected), grid);
  };
  if (drift_first) correct_gains();
  if (auto corrected = with_cures(settled.request, settled.early, 0)) {
    std::optional<Request> twin = with_cures(settled.request, settled.early, 1);
    const bool twin_conjugates = twin && twin->recorded.measurements.back().certain.time_factor;
    settled = as_stated(std::move(*corrected), grid);
    settled.twin = std::move(twin);
    settled.twin_conjugates = twin_conjugates;
  } else if (!drift_first && !names_a_fault(settled.early.told)) {
    correct_gains();
  }
  return settled;
}

} // namespace monoscat
