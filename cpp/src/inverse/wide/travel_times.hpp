// A blurred image from the delays of the waves that have crossed the region, however many cycles.
#pragma once

#include "data/experiment.hpp"

namespace monoscat {

struct DelayImage {
  Grid grid;
  /// Real. It is zero where no wave was measured straight across.
  Vector contrast;
};

/// In 2D.
DelayImage image_from_travel_times(const Measurement& data, const Grid& region);

} // namespace monoscat
