#pragma once

#include "data/defects.hpp"
#include "data/expansion.hpp"

namespace monoscat {

/// Samples as a complete far field, with its defects.
struct Reading {
  FarField far_field;
  Defects defects;
  /// Unset if the samples were a complete far field already.
  std::optional<Expansion> expansion;
};

/// The other arguments serve only if the samples must be completed.
Reading read_as_far_field(const Measurement& data, const std::optional<Enclosure>& enclosure,
                          Accuracy accuracy,
                          const std::optional<Directions>& directions = std::nullopt);

} // namespace monoscat
