#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/require.hpp"

#include <monoscat/data/identities.hpp>

namespace monoscat {

double unitarity_constant(double k, int dimension) {
  require(dimension == 2 || dimension == 3, "the dimension must be 2 or 3, got ", dimension);
  return dimension == 2 ? 1 / (4 * pi) : k / (8 * pi * pi);
}

Vector energy_excess(const FarField& data) {
  const double gamma = unitarity_constant(data.k(), data.directions().dimension());
  const ComplexMatrix f = data.operator_matrix();
  return eigenvalues(2 * hermitian_part(imaginary_unit * f) +
                     gamma * complex_product(f, f, Form::adjoint_left));
}

// The phases of S gather at zero from the side of the contrast's sign. A strong scatterer's large
// phases wrap around, so only the small ones vote, and a few of those may be wrapped too.
double sign_evidence(const FarField& data) {
  // A vote needs a phase above the noise and the simulation's error, but below 45 degrees.
  constexpr double noise_margin = 1.5, least_share = 1e-6, largest_sine = 0.7;
  // Where some phases are large, this many small ones may be wrapped.
  constexpr Index wrapped_votes = 3;
  const double gamma = unitarity_constant(data.k(), data.directions().dimension());
  const Vector sines = gamma * eigenvalues(hermitian_part(data.operator_matrix()));
  const double floor = std::max(noise_margin * gamma * data.noise_level(),
                                least_share * sines.cwiseAbs().maxCoeff());
  const Mask small = sines.array().abs() < largest_sine;
  const Index positive = (small.array() && sines.array() > floor).count();
  const Index negative = (small.array() && sines.array() < -floor).count();
  return as_real(positive - negative) /
         as_real(std::max<Index>(1, positive + negative + (small.all() ? 0 : wrapped_votes)));
}

double spectral_norm(const ComplexMatrix& matrix) {
  require(matrix.size() > 0 && matrix.allFinite(), "a spectral norm needs a finite matrix");
  return std::sqrt(eigenvalues(complex_product(matrix, matrix, Form::adjoint_left)).maxCoeff());
}

} // namespace monoscat
