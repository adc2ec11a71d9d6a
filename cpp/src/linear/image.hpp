#pragma once

#include <monoscat/reconstruct.hpp>

namespace monoscat {

struct LinearImage {
  /// The image, its figures, and the doubts of the method itself.
  Result result;
  /// The squared norm of what the linear model is to explain, and of what it leaves.
  double energy, unexplained;
};

/// Every method but `refined` and `probe`.
LinearImage image_from_far_field(const FarField& data, const Plan& plan, const Settings& settings);

/// What the method gives for data that are only noise: no support.
Result blank_image(const FarField& data, const Plan& plan, Settings settings);

/// The one that the monotonicity method solves, whatever method the settings name.
ConvexProgram program_of(const FarField& data, const Plan& plan, Settings settings);

} // namespace monoscat
