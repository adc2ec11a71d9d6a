// From the draws of a posterior to the figures that a user sees.
#pragma once

#include "fit/search/report.hpp"
#include "fit/uncertainty/posterior.hpp"
#include "result/physical_values.hpp"

namespace monoscat {

/// The error that the size of the fine cells may leave, in the terms of error_of.
double grid_error(const Outcome& outcome);

/// For the leader of a report, on its pixels. The last two are those of DrawSettings.
Uncertainty error_bars(const Posterior& posterior, const Report& report, double q_min,
                       const PhysicalScale& scale, std::uint64_t seed, double widening);

} // namespace monoscat
