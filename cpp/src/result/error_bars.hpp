// From the draws of a posterior to the figures that a user sees.
#pragma once

#include "fit/search/report.hpp"
#include "result/physical_values.hpp"

namespace monoscat {

/// The data decide the picture if the draws' supports differ from the fit's by less than this, as
/// the mean of 1 - IoU. A higher limit lets wrong pictures pass, and a lower one doubts right ones.
inline constexpr double decided_miss = 0.19;
/// The number of draws for a careful mean of 1 - IoU. They give it to about 3%.
inline constexpr Index careful_draws = 48;

std::shared_ptr<Posterior> posterior_of(const Outcome& leader);

/// The mean of 1 - IoU over the draws, with what a finer grid may still change.
double expected_miss(const Posterior& posterior, const Outcome& leader, double q_min,
                     const DrawSettings& settings);

/// For the leader of a report, on its pixels. The posterior first learns all that it can.
Uncertainty error_bars(Posterior& posterior, const Report& report, double q_min,
                       const PhysicalScale& scale, std::uint64_t seed);

} // namespace monoscat
