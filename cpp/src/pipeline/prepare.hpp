// The stages before any image: the region, the antennas, a pilot fit, and the examination.
#pragma once

#include "examine/default_region.hpp"
#include "examine/examine.hpp"
#include "fit/tables/wide_table.hpp"
#include "pipeline/request.hpp"

namespace monoscat {

struct Prepared {
  Region region;
  /// Set for a wide region.
  std::optional<Pilot> pilot;
  Examined examined;
  std::optional<Plan> plan;
  /// How many samples were exactly zero.
  Index zeros;
};

/// Without a grid, the region is estimated.
Prepared prepare(const Request& request, const std::optional<Grid>& given);

inline FitTask task_of(const Request& request, const Examined& examined, const Grid& grid) {
  return {examined, examined.whole_far_field(), grid, request.settings, request.deadline};
}

} // namespace monoscat
