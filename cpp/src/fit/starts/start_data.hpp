// What starts are made from: the samples of the lowest wave number, their far field and a model.
#pragma once

#include "fit/problem/problem.hpp"
#include "samples/samples.hpp"

#include <monoscat/linear/plan.hpp>

namespace monoscat {

/// The starts of one table share it.
class StartData {
public:
  /// A far field on far more directions than the region needs is thinned. Inside a known object,
  /// the far field is the relative one, and a plan of that object may be given.
  StartData(const Measurement& lowest, std::optional<FarField> far_field, const Grid& region,
            std::optional<KnownObject> known = std::nullopt,
            std::optional<Plan> plan = std::nullopt);

  const Experiment& experiment() const { return experiment_; }
  const WeightedSamples& samples() const { return samples_; }
  /// Null if the samples gave none.
  const FarField* far_field() const { return far_field_ ? &*far_field_ : nullptr; }
  /// On these cells or on fewer. Null without a far field, or past the limit of the paper's method.
  const Plan* plan(const Grid& cells);

  /// The first solution of the convex program, on the pixels. Empty until there is one.
  Vector convex_image;

private:
  Experiment experiment_;
  WeightedSamples samples_;
  std::optional<FarField> far_field_;
  std::optional<KnownObject> known_;
  std::optional<Plan> plan_;
};

using SharedStartData = std::shared_ptr<StartData>;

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
