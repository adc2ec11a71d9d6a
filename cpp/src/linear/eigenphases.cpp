#include "linear/eigenphases.hpp"

#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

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
