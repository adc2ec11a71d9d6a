#include "linear/monotonicity.hpp"

#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "linear/map/plan_tables.hpp"
#include "runtime/numbers.hpp"
#include "runtime/require.hpp"

#include <monoscat/linear/bounds.hpp>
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

ComplexMatrix linearize(const FarField& data, Linearization linearization, double sign) {
  return linearized(data.operator_matrix(), data, linearization, sign);
}

ComplexMatrix linearize_on(const Plan& plan, const FarField& data, Linearization linearization,
                           double sign) {
  return linearized(PlanTables::of(plan).project(data.operator_matrix()), data, linearization,
                    sign);
}

Eigenphases::Eigenphases(const ComplexMatrix& scaled, double noise, double sign) {
  const ComplexMatrix identity = ComplexMatrix::Identity(scaled.rows(), scaled.cols());
  const ComplexMatrix scattering = identity + imaginary_unit * scaled;
  const Spectrum modulus = spectrum(complex_product(scattering, scattering, Form::adjoint_left));
  const Vector singular = modulus.values.cwiseMax(1e-14).cwiseSqrt();
  const ComplexMatrix unitary =
      complex_product(scattering, modulus.with_values(singular.cwiseInverse()));
  defect = (singular.array() - 1).abs().maxCoeff();

  // Phases that noise has pushed just past zero must not come out as a whole turn.
  constexpr double margin_in_noise_levels = 3, least_margin = 0.1;
  const double margin = std::clamp(margin_in_noise_levels * noise, least_margin, pi / 2);
  const double middle = std::copysign(pi - margin, sign);
  // The Cayley transform is Hermitian, with eigenvalues tan((phase - middle) / 2).
  const ComplexMatrix turned = cis(-middle) * unitary;
  phases = spectrum(
      hermitian_part(ComplexLu(identity + turned).solve(imaginary_unit * (identity - turned))));
  phases.values = 2 * phases.values.array().atan() + middle;
}

} // namespace monoscat
