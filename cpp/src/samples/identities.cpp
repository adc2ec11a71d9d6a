#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/require.hpp"

#include <monoscat/samples/identities.hpp>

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
  constexpr double noise_margin = 1.5, least_share = 1e-6, largest_chord = 0.77;
  // Where some phases are large, at least so many small ones may be wrapped, and so many for each.
  constexpr double wrapped_votes = 3, wrapped_share = 0.6;
  // Once a phase passes 120 degrees, whole groups may lie just short of a full turn. Only the tail,
  // within 15 degrees, then has a full vote.
  constexpr double wrapping_chord = 1.73, tail_chord = 0.26, doubtful_vote = 0.1;
  const double gamma = unitarity_constant(data.k(), data.directions().dimension());
  const ComplexMatrix f = gamma * data.operator_matrix();
  const Spectrum sines = spectrum(hermitian_part(f));
  const double floor = std::max(noise_margin * gamma * data.noise_level(),
                                least_share * sines.values.cwiseAbs().maxCoeff());
  // A phase near half a turn has a small sine too, but a long chord.
  const Vector chords = complex_product(f, sines.vectors).colwise().norm().transpose();
  const bool may_wrap = chords.maxCoeff() > wrapping_chord;
  double balance = 0, votes = 0, large = 0;
  for (Index i = 0; i < chords.size(); ++i) {
    if (chords(i) >= largest_chord) {
      ++large;
    } else if (std::abs(sines.values(i)) > floor) {
      const double vote = may_wrap && chords(i) > tail_chord ? doubtful_vote : 1;
      balance += std::copysign(vote, sines.values(i));
      votes += vote;
    }
  }
  const double wrapped = large > 0 ? std::max(wrapped_votes, wrapped_share * large) : 0;
  return balance / std::max(1.0, votes + wrapped);
}

double spectral_norm(const ComplexMatrix& matrix) {
  require(matrix.size() > 0 && matrix.allFinite(), "a spectral norm needs a finite matrix");
  return std::sqrt(eigenvalues(complex_product(matrix, matrix, Form::adjoint_left)).maxCoeff());
}

} // namespace monoscat
