// How samples differ from those of a known object.
#pragma once

#include "forward/known/known_model.hpp"
#include "rig/drift.hpp"

namespace monoscat {

struct Change {
  /// The data less the baseline, with the errors of that difference.
  Measurement difference;
  /// Whether those errors are too small to explain it.
  bool significant = false;
  /// Its spectral norm over that of the known object's samples.
  double share = 0;
  /// How far a measured baseline is from the known object's samples, beyond the noise. Unset if the
  /// baseline was simulated.
  std::optional<double> mismatch = std::nullopt;
  /// What data and baseline were multiplied by, if their factor was unknown.
  Complex factor = 1;
  /// S_0^H (F - F_0), which is to the change what F is to an object in free space. Its noise level
  /// covers the error of a simulated baseline. Unset unless directions were given.
  std::optional<FarField> relative = std::nullopt;
  std::optional<double> completion_misfit = std::nullopt;
  /// That of the gains since a measured baseline. The difference is without it.
  std::optional<Drift> drift = std::nullopt;
};

/// For each measurement, the baseline with its wave number. Refuses any that do not match.
std::vector<Measurement> match_baselines(const std::vector<Measurement>& data,
                                         const std::vector<Measurement>& baselines);

/// `box` holds the known object and the region. A null baseline is simulated. The directions of a
/// complete far field must be its own.
Change find_change(const KnownModel& known, Measurement data, const Measurement* baseline,
                   const Grid& box, const std::optional<Directions>& directions);

} // namespace monoscat
