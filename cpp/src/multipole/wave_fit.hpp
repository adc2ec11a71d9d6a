// Samples fitted by outgoing waves, from which a far field follows on any directions.
#pragma once

#include "multipole/outgoing_waves.hpp"

#include <monoscat/multipole/completion.hpp>

namespace monoscat {

struct Expansion {
  OutgoingWaves waves;
  SymmetricFit fit;
  /// That of the caller's enclosure, which that of the waves may be smaller than.
  std::optional<double> given_radius = std::nullopt;

  /// Enough for the enclosure, if the phases refer to this point.
  Directions directions(const Vector& center) const;
  Completion completion(const Directions& directions) const;
};

/// A rough fit is faster past the lowest orders, and reaches higher ones. It shows the misfit and
/// the noise as well as a full one does, but fills gaps less exactly.
enum class Accuracy : std::uint8_t { full, rough };

bool can_fit_roughly(const Measurement& data, const OutgoingWaves& waves);
/// The next wider waves to try in a search for the scatterer's size. Unset at the antennas, and at
/// the highest order that a rough fit of these samples takes.
std::optional<OutgoingWaves> widened(const Measurement& data, const OutgoingWaves& waves);

/// Whether a full fit takes these samples on this region.
bool can_expand(const Measurement& data, const Grid& grid);
/// Without an enclosure, it is expand_about the rig's centre. One that is so wide that its waves
/// would pass through any errors is narrowed.
Expansion expand(const Measurement& data, const std::optional<Enclosure>& enclosure,
                 Accuracy accuracy);
/// A rough fit in an enclosure that is widened while the fit gains by it.
Expansion expand_about(const Measurement& data, const Vector& center);

/// Whether the fit leaves enough of the samples' degrees of freedom to show their noise.
bool shows_noise(const SymmetricFit& fit, const Measurement& data);
/// The enclosure about the same centre, and no wider, that best predicts samples
/// which it has not seen. Unset if that is the given one.
std::optional<OutgoingWaves> narrowed(const Measurement& data, const OutgoingWaves& waves);

} // namespace monoscat
