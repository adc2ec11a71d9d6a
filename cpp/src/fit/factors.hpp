// The unknown complex factor of each measurement, from a first fit of the object.
#pragma once

#include "fit/tables/task.hpp"

namespace monoscat {

struct Factors {
  enum class Finding : std::uint8_t { determined, trades_with_contrast, no_object_fits };

  /// What to multiply each measurement by, which is 1 where its factor is known. Empty if all are.
  std::vector<Complex> values = {};
  Finding finding = Finding::determined;
  Report report = {};
};

/// Half of the time is left for the image.
Factors fit_factors(const FitTask& task);

} // namespace monoscat
