// Which reading of a sinogram holds: its time factor, its sense of rotation and its wave number.
#pragma once

#include "fit/microscope/voxel_trials.hpp"

namespace monoscat {

struct ReadingChoice {
  ReadFit leader;
  /// A reading that fits clearly better, but would change what the caller has stated.
  std::optional<ViewReading> forbidden = std::nullopt;
  /// The contrast has the unexpected sign, and conjugated views fit as well with the other.
  bool time_factor_open = false;
};

/// Unset if the views show no object.
std::optional<ReadingChoice> choose_reading(VoxelTrials& trials);

struct Nominee {
  Sketch sketch;
  /// The sketch's whole misfit, over that of the stated convention.
  double ratio;
};

/// The convention whose sketch fits best, unless that is the stated one. `sign` is that expected of
/// the contrast; it decides between sketches that fit alike.
std::optional<Nominee> nominate_convention(const Sketcher& sketcher, const Sketch& first,
                                           double sign);

} // namespace monoscat
