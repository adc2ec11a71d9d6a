#include "experiment/enclosure.hpp"

#include "experiment/interior.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// k R for a square of just over 10 wavelengths.
constexpr double wide_size = 45;

} // namespace

Enclosure enclosure_of(const Grid& grid) {
  Vector center(grid.dimension());
  for (int axis = 0; axis < grid.dimension(); ++axis)
    center(axis) = (grid.lower(axis) + grid.upper(axis)) / 2;
  return {center, grid.radius()};
}

std::optional<Enclosure> enclosure_of(const std::optional<Grid>& grid) {
  return grid ? std::optional(enclosure_of(*grid)) : std::nullopt;
}

std::vector<double> region_around(const Enclosure& enclosure) {
  std::vector<double> region;
  for (const double middle : enclosure.center)
    region.insert(region.end(), {middle - enclosure.radius, middle + enclosure.radius});
  return region;
}

Vector rig_center(const Experiment& experiment) {
  return surrounded_point(experiment).value_or(Vector::Zero(experiment.dimension()));
}

Vector center_of(const Experiment& experiment, const std::optional<Enclosure>& enclosure) {
  return enclosure ? enclosure->center : rig_center(experiment);
}

Enclosure clear_of_ports(const Experiment& experiment, Enclosure enclosure) {
  const Matrix places = near_places(experiment);
  for (const auto place : places.rowwise())
    enclosure.radius = std::min(enclosure.radius,
                                antenna_clearance * (place.transpose() - enclosure.center).norm());
  require(enclosure.radius > 0, "an antenna stands at the origin, so the region must be given");
  return enclosure;
}

bool is_wide(const Experiment& experiment, const Enclosure& enclosure) {
  return is_uniform(experiment) && experiment.dimension() == 2 &&
         experiment.polarization == Polarization::tm &&
         experiment.k.real() * clear_of_ports(experiment, enclosure).radius >= wide_size;
}

} // namespace monoscat
