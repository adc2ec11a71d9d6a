// The grid where the caller gives no region.
#pragma once

#include "forward/known/known_model.hpp"

namespace monoscat {

struct Region {
  Grid grid;
  /// The scatterer's estimated radius, if the grid was drawn around that.
  std::optional<double> radius = std::nullopt;
  /// Whether the grid was made smaller, to keep clear of the antennas.
  bool shrunk = false;
};

/// Around the known object, which may be null, or else around the scatterer that the lowest wave
/// number shows. `pixels` is as in Settings, and `thin` as in ExamineSettings.
Region default_region(const std::vector<Measurement>& recorded, const KnownModel* known,
                      const std::vector<Index>& pixels, bool thin);

/// The square or cube around what the antennas enclose. Unset if they surround no point.
std::optional<std::vector<double>> enclosed_region(const Measurement& data);
/// Along each axis of a square or cube. The pixels of a wide region resolve the waves.
Index default_pixels_for(const Measurement& highest, const Grid& region);

} // namespace monoscat
