// Samples fitted by outgoing waves, from which a far field follows on any directions.
#pragma once

#include "data/outgoing_waves.hpp"

#include <monoscat/data/completion.hpp>

namespace monoscat {

struct Expansion {
  OutgoingWaves waves;
  SymmetricFit fit;
  /// Otherwise it is the smallest about the origin that fits.
  bool enclosure_given = false;

  /// By default on enough for the enclosure.
  Completion completion(const std::optional<Directions>& directions = std::nullopt) const;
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
/// Without an enclosure, one about the origin is widened while the fit gains by it.
Expansion expand(const Measurement& data, const std::optional<Enclosure>& enclosure,
                 Accuracy accuracy);

} // namespace monoscat
