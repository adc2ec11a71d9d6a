#include "pipeline/stages.hpp"

#include "linear/methods.hpp"
#include "multipole/reading.hpp"
#include "runtime/require.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

/// Where the time of the method does not grow as the cube of the directions, that of the
/// examination must not either.
bool reads_thinly(const Request& request) {
  if (request.refined())
    return request.recorded.measurements.front().receivers.count() > many_directions;
  return request.settings.linear.modes && uses_modes(request.method);
}

Region region_for(const Request& request, const std::optional<Grid>& grid) {
  const Settings& settings = request.settings;
  require(!grid || settings.pixels.empty(), "give either a grid or pixels, not both");
  if (grid) return {*grid};
  require(!settings.fit.magnitude_only,
          "magnitudes alone do not show the object's size before a fit: give a region");
  return default_region(request.recorded.measurements, request.known, settings.pixels,
                        reads_thinly(request));
}

Examined examined_for(const Request& request, const Series& calibrated, const Enclosure& enclosure,
                      const std::optional<Pilot>& pilot) {
  if (request.settings.fit.magnitude_only) return accept(calibrated, enclosure);
  if (pilot && pilot->explains) return accept(pilot->series, enclosure);
  // Only `refined` can do without a far field.
  const bool completes =
      !request.refined() || can_complete(calibrated.measurements.front(), enclosure);
  return examine(pilot && pilot->series.rig != calibrated.rig ? pilot->series : calibrated,
                 {enclosure, completes ? std::optional(Accuracy::full) : std::nullopt,
                  request.plan ? std::optional(request.plan->directions()) : std::nullopt,
                  reads_thinly(request), pilot ? pilot->object : std::nullopt});
}

} // namespace

Prepared prepare(const Request& request, const std::optional<Grid>& given) {
  const Region region = region_for(request, given);
  const Grid& grid = region.grid;
  request.require_fits(grid);
  const Enclosure enclosure = enclosure_of(request.box_for(grid));
  const Series calibrated = calibrate(request.recorded, enclosure, request.settings.known);
  std::optional<Pilot> pilot;
  if (request.is_wide(calibrated, grid))
    pilot = run_pilot({calibrated, std::nullopt, grid, request.settings, request.deadline});
  Examined examined = examined_for(request, calibrated, enclosure, pilot);
  std::optional<Plan> plan = request.plan_for(examined.whole_far_field(), grid);
  Index zeros = 0;
  for (const Measurement& data : calibrated.measurements)
    zeros += measured_count(data) - measured_count(without_zeros(data));
  return {region, std::move(pilot), std::move(examined), std::move(plan), zeros};
}

} // namespace monoscat
