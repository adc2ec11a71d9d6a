// What the starts for strong objects work on.
#pragma once

#include "fit/problem/problem.hpp"
#include "fit/starts/start_data.hpp"

namespace monoscat {

/// The lowest wave number of a problem, as TM waves on a grid with few cells. Images on it are the
/// unknowns of the problem's law, which must be linear and have a dielectric as its first channel.
struct StartModel {
  StartModel(const Problem& whole, const StartData& data);

  Vector empty_image() const { return Vector::Zero(grid.size() * problem.channel_count()); }

  Grid grid;
  /// With one dataset, and no contrast that the grid cannot model.
  Problem problem;
  /// The samples of `model`, which may have fewer antennas than the problem.
  const WeightedSamples& samples;
  std::unique_ptr<const ForwardModel> model;
};

} // namespace monoscat
