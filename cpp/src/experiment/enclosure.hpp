#pragma once

#include "experiment/experiment.hpp"

#include <optional>

namespace monoscat {

/// A disk or ball that holds the scatterer.
struct Enclosure {
  Vector center;
  double radius;
};

/// The enclosure through the corners of a region.
Enclosure enclosure_of(const Grid& grid);
std::optional<Enclosure> enclosure_of(const std::optional<Grid>& grid);
/// The square or cube around an enclosure.
std::vector<double> region_around(const Enclosure& enclosure);
/// The centre of the ring or sphere of the near ports. It is the origin if they surround no point,
/// as far ports and a straight array do not.
Vector rig_center(const Experiment& experiment);
/// The centre of the enclosure if there is one, and else of the rig.
Vector center_of(const Experiment& experiment, const std::optional<Enclosure>& enclosure);
/// The enclosure, shrunk to keep clear of the near ports.
Enclosure clear_of_ports(const Experiment& experiment, Enclosure enclosure);

/// Whether the fit of wide objects applies: TM waves or sound in the uniform background in 2D, and
/// an enclosure whose part clear of the ports is that of a square of over 10 wavelengths.
bool is_wide(const Experiment& experiment, const Enclosure& enclosure);

} // namespace monoscat
