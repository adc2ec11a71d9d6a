// The unknown complex factor of each measurement, from a first fit of the object.
#pragma once

#include "runtime/progress.hpp"

#include <monoscat/result.hpp>

namespace monoscat {

struct Factors {
  /// What to multiply each measurement by: 1 where its factor is known.
  std::vector<Complex> values;
  std::optional<Doubt> doubt = std::nullopt;
  std::vector<Candidate> candidates = {};
};

/// The measurements run from the lowest wave number up, and have their noise figures. The far
/// field, if there is one, is that of the first. Half of the time is left for the image.
Factors fit_factors(const std::vector<Measurement>& measurements,
                    const std::optional<FarField>& far_field, const Grid& pixels,
                    const RefineSettings& settings, Deadline deadline);

} // namespace monoscat
