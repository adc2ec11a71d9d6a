// The errors in samples. Near fields and incomplete data show theirs without becoming a far field.
#pragma once

#include "multipole/reading.hpp"
#include "samples/structure.hpp"

namespace monoscat {

/// What no scatterer can explain.
struct NoiseEstimate {
  /// Its level is unset.
  Noise noise;
  /// The misfit of the fit of outgoing waves, or 0 if there was none.
  double misfit = 0;
};

/// By the best means at hand: a reading of the samples as a far field, a fit of the outgoing waves
/// of the enclosure, or else reciprocal pairs. Unset if none of them shows the noise.
std::optional<NoiseEstimate> estimate_noise(const Measurement& data,
                                            const std::optional<Reading>& reading,
                                            const std::optional<Enclosure>& enclosure);
/// From a fit of outgoing waves that the caller has made.
NoiseEstimate noise_left_by(const SymmetricFit& fit, const Measurement& data,
                            const Projection::Leftover& leftover = nullptr);
/// Fills in the figures that are unknown. What the caller has stated stands.
Measurement with_noise_estimate(Measurement data, const Noise& estimate);

/// What a reading shows of its own errors, as noise levels.
struct ShownNoise {
  double estimated;
  /// The true level is not far below this.
  double proved;
  double in_modes;
  bool suspect;
};

ShownNoise noise_of(const Reading& reading);
/// The radius about the reading's centre that holds the scatterer.
double scatterer_radius(const Reading& reading);

/// For examined samples: the root mean square of each set's noise over its norm.
double relative_noise(const std::vector<Measurement>& series);

/// The noise level of the far field that the samples would give if they lay evenly around the
/// region.
double equivalent_noise_level(const Measurement& data, const Grid& grid);

} // namespace monoscat
