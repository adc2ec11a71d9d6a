#pragma once

#include <monoscat/inverse/linearization.hpp>
#include <monoscat/inverse/plan.hpp>

namespace monoscat {

/// The public `linearize`, of the data's projection on the plan's modes.
ComplexMatrix linearize_on(const Plan& plan, const FarField& data, Linearization linearization,
                           double sign);

} // namespace monoscat
