#include "linear/monotonicity.hpp"

#include "linear/linearization.hpp"
#include "linear/map/plan_tables.hpp"

#include <monoscat/linear/bounds.hpp>

namespace monoscat {

ComplexMatrix oriented_data(const FarField& data, const Plan& plan, Linearization linearization,
                            double q_min) {
  return std::copysign(1.0, q_min) * linearize_on(plan, data, linearization, q_min);
}

BoundedProgram bounded_program(const FarField& data, const Plan& plan, Linearization linearization,
                               double q_min, double alpha) {
  const PlanTables& tables = PlanTables::of(plan);
  // Before the bounds, which would be wasted.
  require_basis_fits(tables.map());
  const ComplexMatrix linearized = oriented_data(data, plan, linearization, q_min);
  const Vector beta = bounds(plan, linearized, data.noise_level());
  return {{plan, linearized,
           (tables.exposure.array() == 0).select(0, beta.cwiseMin(std::abs(q_min))), alpha},
          beta};
}

} // namespace monoscat
