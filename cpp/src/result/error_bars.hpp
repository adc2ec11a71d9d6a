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
/// The same for a leader of homogeneous bodies, if they need not be that.
std::shared_ptr<Posterior> posterior_of_cells(const Outcome& leader);
/// The same for samples whose factor was fitted, and so may be off.
std::shared_ptr<Posterior> posterior_with_factors(const Outcome& leader,
                                                  const std::vector<Measurement>& measurements);

/// How far the draws are from the fit on average, with what a finer grid may still change.
struct Spread {
  /// 1 - IoU.
  double miss;
  /// As in error_of.
  double error;
};

Spread spread_of(const Posterior& posterior, const Outcome& leader, double q_min,
                 const DrawSettings& settings);

/// For the leader of a report, on its pixels. The posterior first learns all that it can.
Uncertainty error_bars(Posterior& posterior, const Report& report, double q_min,
                       const PhysicalScale& scale, std::uint64_t seed);

} // namespace monoscat
