#pragma once

#include "multipole/wave_fit.hpp"
#include "samples/defects.hpp"

namespace monoscat {

/// Samples as a complete far field, with its defects.
struct Reading {
  /// Its phases refer to `center`, about which it needs the fewest directions.
  FarField far_field;
  Defects defects;
  /// Unset if the samples were a complete far field already.
  std::optional<WaveFit> wave_fit;
  Vector center;

  /// The same samples, with phases that refer to the origin.
  FarField about_origin() const;
};

/// About the enclosure's centre, or else the rig's. The last two arguments serve only if the
/// samples must be completed.
Reading read_as_far_field(const Measurement& data, const std::optional<Enclosure>& enclosure,
                          Accuracy accuracy,
                          const std::optional<Directions>& directions = std::nullopt);
Reading reading_of(const FarField& data, const Vector& center, bool energy_balance);
Reading reading_of(const WaveFit& wave_fit, bool energy_balance,
                   const std::optional<Directions>& directions = std::nullopt);

/// A far field on far more directions than its orders need, read on a rule that just holds them.
/// Its reciprocity defect is still that of all the samples. Unset if there is no such rule.
std::optional<Reading> read_thinned(const FarField& data, const Vector& center, bool energy_balance,
                                    Index least_directions = 0);

/// With fewer directions than this, using fewer still would save little time.
inline constexpr Index many_directions = 96;

} // namespace monoscat
