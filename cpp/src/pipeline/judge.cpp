#include "pipeline/stages.hpp"

#include "linear/methods.hpp"
#include "result/imaged_pixels.hpp"
#include "verdict/data_verdict.hpp"
#include "verdict/linear_verdict.hpp"
#include "verdict/setup_verdict.hpp"

namespace monoscat {
namespace {

DataContext context_of(const Request& request, const Grid& grid) {
  const KnownModel* known = request.known;
  const double own_sign = request.has_sign() ? request.settings.q_min : 0;
  return {request.box_for(grid), known != nullptr && known->box ? known->sign : own_sign,
          (request.refined() && request.settings.fit.absorbing != false) ||
              (known != nullptr && known->absorbs)};
}

/// Null in a lossy host, where the weak modes of the stand-in far field have no sign.
const FarField* signed_far_field(const Examined& examined) {
  return examined.far_field && examined.lowest().k.imag() == 0 ? &*examined.far_field : nullptr;
}

} // namespace

EarlyDoubts judge_before(const Request& request, const Prepared& prepared) {
  const Examined& examined = prepared.examined;
  const Grid& grid = prepared.region.grid;
  const DataContext context = context_of(request, grid);
  EarlyDoubts doubts{find_ignored(request.settings), {}};
  // A reference is judged against the noise, which magnitudes show only in their fit.
  if (examined.rig || !request.settings.fit.magnitude_only)
    doubts.told =
        joined(doubts.told, judge_rig(examined, request.references, enclosure_of(context.box)));
  // The rough posterior of a wide fit cannot judge the aperture, but its theory can.
  const bool waits =
      request.refined() &&
      (!prepared.pilot || covers_half_turn(examined.lowest(), enclosure_of(grid).center));
  const DataVerdict of_data = judge_data(examined, context);
  doubts.cures = of_data.cures;
  for (const Doubt& doubt : of_data.doubts)
    (waits && doubt.code == doubt_codes::limited_aperture ? doubts.waiting : doubts.told)
        .push_back(doubt);
  if (const std::optional<FarField> data = examined.whole_far_field())
    doubts.told =
        joined(doubts.told, judge_directions(*data, prepared.region.radius.value_or(imaged_radius(
                                                        examined.measurements, context.box))));
  doubts.told =
      joined(doubts.told, judge_resolution(examined.measurements.back(), grid, request.method));
  if (prepared.plan && uses_modes(request.method))
    doubts.told = joined(doubts.told, judge_modes(*prepared.plan));
  return doubts;
}

Doubts judge_assumptions(const Request& request, const Examined& examined) {
  if (request.refined()) return {};
  const FarField* data = signed_far_field(examined);
  return joined(judge_theory(examined.lowest(), request.method),
                data != nullptr ? judge_signs(*data, request.settings.q_min) : Doubts());
}

Doubts judge_after(const Request& request, const Examined& examined, const Grid& grid,
                   const Result& image, const Doubts& earlier) {
  Doubts doubts;
  if (may_have_failed(image) && !request.settings.fit.magnitude_only) {
    // A fit that holds proves the sign better than the weak modes of a strong scatterer can.
    if (const FarField* data = signed_far_field(examined);
        data != nullptr && request.has_sign() &&
        image.conducting.size() + image.absorption.size() == 0)
      doubts = judge_sign(*data, request.settings.q_min);
    doubts = joined(
        doubts, judge_missed_data(examined, context_of(request, grid), image.sample_fits, earlier));
  }
  if (!image.support.any())
    doubts.push_back({doubt_codes::empty_support,
                      "the support is empty: check the region, q_min and the noise level"});
  return doubts;
}

} // namespace monoscat
