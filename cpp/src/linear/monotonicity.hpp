// The paper's program from a far field, for either sign of the contrast.
#pragma once

#include <monoscat/linear/convex.hpp>
#include <monoscat/linear/linearization.hpp>
#include <monoscat/linear/plan.hpp>

namespace monoscat {

/// V for positive contrast, and -V for negative.
ComplexMatrix oriented_data(const FarField& data, const Plan& plan, Linearization linearization,
                            double q_min);

struct BoundedProgram {
  ConvexProgram program;
  Vector beta;
};

/// For |q_min|.
BoundedProgram bounded_program(const FarField& data, const Plan& plan, Linearization linearization,
                               double q_min, double alpha);

/// The public `linearize`, of the data's projection on the plan's modes.
ComplexMatrix linearize_on(const Plan& plan, const FarField& data, Linearization linearization,
                           double sign);

} // namespace monoscat
