#include "samples/defects.hpp"

#include "geometry/angles.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/numbers.hpp"

#include <monoscat/samples/identities.hpp>

namespace monoscat {
namespace {

/// Reciprocity is the sharper test, but is blind to errors that are reciprocal. A gain of so many
/// times its defect shows that there are some.
constexpr double telling_gain = 2;
/// Data that only lose energy still show a gain: this share of their loss, by the errors of a model
/// or of the quadrature, and so many times their noise.
constexpr double passive_gain = 0.1, passive_noise = 1.5;
/// Directions from a text file are opposite only to their rounding.
constexpr double opposite_tolerance = 1e-4;

/// The operator of u_inf(-d, -x).
std::optional<ComplexMatrix> reciprocal_of(const Directions& rule, const ComplexMatrix& f) {
  const Matrix& vectors = rule.vectors();
  const auto opposite = match_vectors(-vectors, vectors, opposite_tolerance);
  if (opposite && rule.weights().isApprox(rule.weights()(*opposite), opposite_tolerance))
    return ComplexMatrix(f(*opposite, *opposite).transpose());
  if (!evenly_spaced(vectors)) return std::nullopt;
  // An odd number of even angles: interpolate half a turn onwards.
  const Index count = rule.size(), middle = count / 2;
  const Vector angles = angles_of(vectors);
  ComplexMatrix waves(count, count), turned(count, count);
  for (Index j = 0; j < count; ++j) {
    for (Index n = 0; n < count; ++n) {
      waves(n, j) = cis(as_real(n - middle) * angles(j));
      turned(n, j) = cis(as_real(n - middle) * (angles(j) + pi)) / as_real(count);
    }
  }
  // Dirichlet's kernel is real and symmetric.
  return congruence(complex_product(waves, turned, Form::adjoint_left), f.transpose());
}

} // namespace

double Defects::noise_level() const {
  return !reciprocity || gain > telling_gain * *reciprocity ? gain : *reciprocity;
}

bool Defects::passive(double noise) const {
  return gain < std::max(passive_gain * unitarity, passive_noise * noise);
}

// By the optical theorem. Independent noise nearly cancels in the trace.
double absorbed_share(const FarField& data) {
  const ComplexMatrix f = data.operator_matrix();
  const double scattered =
      unitarity_constant(data.k(), data.directions().dimension()) / 2 * f.squaredNorm();
  return 1 - scattered / std::max(f.trace().imag(), scattered);
}

std::optional<ComplexMatrix> unreciprocated(const FarField& data) {
  const ComplexMatrix f = data.operator_matrix();
  const std::optional<ComplexMatrix> reciprocal = reciprocal_of(data.directions(), f);
  if (!reciprocal) return std::nullopt;
  return (f - *reciprocal) / std::sqrt(2.0);
}

std::optional<double> reciprocity_defect(const FarField& data) {
  const std::optional<ComplexMatrix> part = unreciprocated(data);
  return part ? std::optional(spectral_norm(*part)) : std::nullopt;
}

Defects defects_of(const FarField& data, bool energy_balance) {
  const Vector excess =
      energy_balance ? Vector(energy_excess(data) / std::sqrt(2.0)) : Vector(Vector::Zero(1));
  return {spectral_norm(data.operator_matrix()), reciprocity_defect(data),
          excess.cwiseAbs().maxCoeff(), std::max(excess.maxCoeff(), 0.0)};
}

// The defect is linear in the parts of 1 / conj(c).
Complex unitary_factor(const FarField& data) {
  const ComplexMatrix f = data.operator_matrix();
  const ComplexMatrix a = 2 * hermitian_part(imaginary_unit * f), b = -2 * hermitian_part(f);
  const ComplexMatrix target = -unitarity_constant(data.k(), data.directions().dimension()) *
                               complex_product(f, f, Form::adjoint_left);
  // The ridge picks the least answer where one of the two parts is only rounding.
  const double size = a.squaredNorm() + b.squaredNorm(), ridge = square(1e3 * epsilon);
  const double aa = a.squaredNorm() / size + ridge, bb = b.squaredNorm() / size + ridge,
               ab = inner(a, b) / size;
  const double along_a = inner(a, target) / size, along_b = inner(b, target) / size;
  const Complex scale =
      (aa * bb - ab * ab) / Complex(bb * along_a - ab * along_b, ab * along_a - aa * along_b);
  return std::isnormal(std::abs(scale)) ? scale : 1;
}

} // namespace monoscat
