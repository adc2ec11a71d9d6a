// Samples fitted by outgoing waves, from which a far field follows on any directions.
#pragma once

#include "data/outgoing_waves.hpp"

#include <monoscat/data/completion.hpp>

namespace monoscat {

struct Expansion {
  OutgoingWaves waves;
  SymmetricFit fit;

  /// By default on enough for the enclosure.
  Completion completion(const std::optional<Directions>& directions = std::nullopt) const;
};

/// Whether `expand` takes these samples on this region.
bool can_expand(const Measurement& data, const Grid& grid);
/// Without an enclosure, one about the origin is widened while the fit gains by it.
Expansion expand(const Measurement& data, const std::optional<Enclosure>& enclosure);

} // namespace monoscat
