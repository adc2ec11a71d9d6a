// The part of a region that the antennas enclose. Nothing is imaged near them or beyond.
#pragma once

#include "experiment/experiment.hpp"

#include <optional>
#include <vector>

namespace monoscat {

/// The image reaches this share of the way from the centre to an antenna. Waves from farther out
/// would pass for the antenna's errors.
inline constexpr double antenna_clearance = 0.9;

/// Each near antenna cuts off a half-plane or a half-space, square to its line from the centre of
/// the rig, or else of the region. A ring leaves a disk.
class Interior {
public:
  /// Everything.
  Interior() = default;
  Interior(const std::vector<Experiment>& experiments, const Grid& region,
           double reach = antenna_clearance);

  /// The cells whose centres are in it.
  Mask cells_of(const Grid& grid) const;

private:
  /// It holds the points x with normals x < distances.
  Matrix normals_;
  Vector distances_;
};

/// What is imaged of a region: everything, unless an antenna stands in it.
Interior imaged_part(const std::vector<Experiment>& experiments, const Grid& region);

/// Refuses a region of another dimension, or of which nothing would be imaged.
void require_imaged_part(const Experiment& experiment, const Grid& region);

/// The centre of the ring or sphere of the near antennas. Unset if they surround no point, as far
/// ones and a straight array do not.
std::optional<Vector> surrounded_point(const Experiment& experiment);

} // namespace monoscat
