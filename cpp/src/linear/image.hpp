#pragma once

#include <monoscat/result.hpp>
#include <monoscat/settings.hpp>

namespace monoscat {

struct LinearImage {
  /// The image, its figures, and any doubts of a solver.
  Result result;
  /// The squared norm of what the linear model is to explain, and of what it leaves.
  double energy, unexplained;
};

/// Every method but `refined` and `probe`.
LinearImage image_from_far_field(const FarField& data, const Plan& plan, const Settings& settings);

/// What the method gives for data that are only noise: no support.
Result blank_image(const FarField& data, const Plan& plan, Settings settings);

/// The program that the monotonicity method solves.
ConvexProgram program_of(const FarField& data, const Plan& plan, const Settings& settings);

} // namespace monoscat
