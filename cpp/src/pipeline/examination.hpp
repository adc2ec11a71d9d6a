#pragma once

#include <monoscat/data/measurement.hpp>
#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// The samples without the errors of their rig, if they ask for its antennas to be fitted.
Measurement with_fitted_antennas(const Measurement& data, const std::optional<Grid>& grid);

} // namespace monoscat
