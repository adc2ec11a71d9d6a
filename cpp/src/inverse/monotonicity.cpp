#include "inverse/monotonicity.hpp"

#include "inverse/map/free_space_map.hpp"

#include <monoscat/inverse/bounds.hpp>

namespace monoscat {

ComplexMatrix oriented_data(const FarField& data, Linearization linearization, double q_min) {
  return std::copysign(1.0, q_min) * linearize(data, linearization, q_min);
}

BoundedProgram bounded_program(const FarField& data, const Plan& plan, Linearization linearization,
                               double q_min, double alpha) {
  // Before the bounds, which would be wasted.
  require_basis_fits(PlanTables::of(plan));
  const ComplexMatrix linearized = oriented_data(data, linearization, q_min);
  const Vector beta = bounds(plan, linearized, data.noise_level());
  return {{plan, linearized, beta.cwiseMin(std::abs(q_min)), alpha}, beta};
}

} // namespace monoscat
