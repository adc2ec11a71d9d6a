// From samples of any kind to a complete far field, by fitting cylindrical or spherical waves.
#pragma once

#include <monoscat/geometry/grid.hpp>
#include <monoscat/samples/measurement.hpp>

namespace monoscat {

struct CompletionSettings {
  /// Its region holds the scatterer. By default a ball about the rig's centre is found that does.
  std::optional<Grid> grid = std::nullopt;
  /// By default, enough for the region as seen from the origin.
  std::optional<Directions> directions = std::nullopt;
};

struct Completion {
  /// Its noise level is an estimate of its error, that of the filled-in part included. A lossy
  /// host has no far field; this one has the same outgoing waves, at the wave number Re k.
  FarField far_field;
  /// |fitted - measured| / |measured| over the samples.
  double misfit;
  /// The root mean square error of one sample, as far as the misfit shows it.
  double sample_noise;
};

/// The scatterer must be nearer to the region's centre than every antenna.
MONOSCAT_API Completion complete(const Measurement& data, const CompletionSettings& settings = {},
                                 const Progress& progress = {});

} // namespace monoscat
