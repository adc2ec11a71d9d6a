#pragma once

#include <monoscat/linear/linearization.hpp>
#include <monoscat/linear/plan.hpp>

namespace monoscat {

/// The public `linearize`, of the data's projection on the plan's modes.
ComplexMatrix linearize_on(const Plan& plan, const FarField& data, Linearization linearization,
                           double sign);

} // namespace monoscat
