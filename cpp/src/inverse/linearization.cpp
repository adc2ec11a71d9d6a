#include "inverse/linearization.hpp"

#include "inverse/map/plan_tables.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/require.hpp"

#include <monoscat/data/identities.hpp>

namespace monoscat {
namespace {

/// `f` is the data's matrix, or a projection of it.
ComplexMatrix linearized(const ComplexMatrix& f, const FarField& data, Linearization linearization,
                         double sign) {
  require(std::abs(sign) > 0, "the sign of the contrast must be positive or negative, got ", sign);
  if (linearization == Linearization::born) return hermitian_part(f);

  const double gamma = unitarity_constant(data.k(), data.directions().dimension());
  const ComplexMatrix identity = ComplexMatrix::Identity(f.rows(), f.cols());
  const ComplexMatrix scattering = identity + Complex(0, gamma) * f;
  const Spectrum modulus = spectrum(complex_product(scattering, scattering, Form::adjoint_left));
  const ComplexMatrix unitary = complex_product(
      scattering, modulus.with_values(modulus.values.cwiseMax(1e-14).cwiseSqrt().cwiseInverse()));

  // Phases that noise has pushed just past zero must not come out as a whole turn.
  constexpr double margin_in_noise_levels = 3, least_margin = 0.1;
  const double margin =
      std::clamp(margin_in_noise_levels * gamma * data.noise_level(), least_margin, pi / 2);
  const double middle = std::copysign(pi - margin, sign);
  // The Cayley transform is Hermitian, with eigenvalues tan((phase - middle) / 2).
  const ComplexMatrix turned = cis(-middle) * unitary;
  const Spectrum cayley = spectrum(
      hermitian_part(ComplexLu(identity + turned).solve(imaginary_unit * (identity - turned))));
  return hermitian_part(cayley.with_values((2 * cayley.values.array().atan() + middle) / gamma));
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
