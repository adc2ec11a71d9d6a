// The cells, the size limits and the forward model of a wide fit.
#pragma once

#include "forward/model.hpp"

namespace monoscat {

/// Along each axis, a sharp image has so many cells for one that the waves resolve.
inline constexpr double sharpening = 2;

/// The width of a cell that can show all that waves of this wave number see of a region.
double resolving_cell(const Grid& region, double k);
/// Such cells, with a margin around the region.
Grid wave_grid(const Grid& region, double k);

/// Throws InputError if a wide fit of these experiments would pass a size limit.
void require_wide_fit_fits(const std::vector<Experiment>& experiments, const Grid& region);

/// Models that stream the gradient, on each experiment's wave_grid. They share the memory that is
/// left.
ModelFactory wide_model(const std::vector<Experiment>& experiments, const Grid& region);

} // namespace monoscat
