#include "linear/linearization.hpp"

#include "linalg/hermitian.hpp"
#include "linear/eigenphases.hpp"
#include "linear/map/plan_tables.hpp"
#include "runtime/require.hpp"

#include <monoscat/samples/identities.hpp>

namespace monoscat {
namespace {

/// `f` is the data's matrix, or a projection of it.
ComplexMatrix linearized(const ComplexMatrix& f, const FarField& data, Linearization linearization,
                         double sign) {
  require(std::abs(sign) > 0, "the sign of the contrast must be positive or negative, got ", sign);
  if (linearization == Linearization::born) return hermitian_part(f);

  const double gamma = unitarity_constant(data.k(), data.directions().dimension());
  const Spectrum phases = Eigenphases(gamma * f, gamma * data.noise_level(), sign).phases;
  return hermitian_part(phases.with_values(phases.values / gamma));
}

} // namespace

ComplexMatrix linearize(const FarField& data, Linearization linearization, double sign) {
  return linearized(data.operator_matrix(), data, linearization, sign);
}

ComplexMatrix linearize_on(const Plan& plan, const FarField& data, Linearization linearization,
                           double sign) {
  return linearized(PlanTables::of(plan).project(data.operator_matrix()), data, linearization,
                    sign);
}

} // namespace monoscat
