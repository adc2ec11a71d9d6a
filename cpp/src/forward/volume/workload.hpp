// How the volume solver shares out its waves. Costs count the operations of a matrix product in
// double precision that takes as long.
#pragma once

#include "linalg/bundle.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {

/// To look up one entry of G.
inline constexpr double block_entry_cost = 200;

/// The bundles that run side by side share this, however many threads there are.
inline constexpr double side_by_side_bytes = 6e8;

/// Runs task(first, count) on the waves, eight at a time.
template <class Task> void for_each_bundle(Index waves, double bytes_each, const Task& task) {
  const Index strands = std::min(
      std::max<Index>(static_cast<Index>(side_by_side_bytes / bytes_each), 1), bundles_for(waves));
  parallel_for(strands, [&](Index strand) {
    for (Index first = strand * lane_count; first < waves; first += strands * lane_count)
      task(first, std::min<Index>(lane_count, waves - first));
  });
}

} // namespace monoscat
