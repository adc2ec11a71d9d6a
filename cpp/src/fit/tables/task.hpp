// What a fit is given, and what comes of it.
#pragma once

#include "examine/series.hpp"
#include "fit/tables/scaled_search.hpp"

namespace monoscat {

struct FitTask : Series {
  /// The far field of the lowest wave number, for the starts that need one.
  std::optional<FarField> far_field;
  Grid grid;
  const Settings& settings;
  Deadline deadline;

  /// The same task for other samples.
  FitTask with(Series series) const {
    return {std::move(series), far_field, grid, settings, deadline};
  }
};

/// Its series is the one that the result was fitted to.
struct Fitted : Series, Searches {
  /// As in a Refinement.
  Vector convex_image = {};
  /// Whether a brief fit has tried other antennas, and whether those came near the samples.
  bool antennas_tested = false, antennas_promise = false;
  /// What a wide fit fills, if it is near the samples.
  std::optional<Enclosure> wide_object = std::nullopt;
  /// For magnitudes alone: the worst misfit of the fits of outgoing waves.
  double wave_misfit = 0;
};

} // namespace monoscat
