#pragma once

#include <monoscat/geometry/grid.hpp>
#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// The samples without the errors of their rig, if they ask for its antennas to be fitted.
Measurement with_fitted_antennas(const Measurement& data, const std::optional<Grid>& grid);

} // namespace monoscat
