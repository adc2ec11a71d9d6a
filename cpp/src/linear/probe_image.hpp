#pragma once

#include <monoscat/result.hpp>

namespace monoscat {

/// The method `probe`: the radii, the support that they suggest, and the doubts of the test itself.
Result probe_image(const FarField& data, const Grid& grid, double q_min);

} // namespace monoscat
