#include "runtime/require.hpp"
#include "samples/defects.hpp"
#include "samples/random_errors.hpp"
#include "samples/samples.hpp"

#include <monoscat/samples/identities.hpp>
#include <utility>

namespace monoscat {

FarField::FarField(double k, Directions directions, ComplexMatrix u_inf,
                   std::optional<double> noise_level, Polarization polarization,
                   std::vector<Doubt> doubts)
    : k_(k), directions_(std::move(directions)), u_inf_(std::move(u_inf)),
      noise_level_(noise_level), polarization_(polarization), doubts_(std::move(doubts)) {
  require_wave_number(k);
  require_polarization(polarization, directions_.dimension());
  require_square(u_inf_, directions_.size(), "u_inf");
  require(u_inf_.norm() < 1e60, "u_inf is too large to be a far field: check its normalization");
  if (noise_level) require_non_negative(*noise_level, "the noise level");
}

double FarField::noise_level() const {
  return noise_level_ ? *noise_level_ : defects_of(*this).noise_level();
}

ComplexMatrix FarField::operator_matrix() const {
  const Vector root = directions_.weights().cwiseSqrt();
  return root.asDiagonal() * u_inf_ * root.asDiagonal();
}

FarField FarField::with_noise(double level, std::uint64_t seed) const {
  require_non_negative(level, "the noise level");
  UniformNumbers uniform(seed);
  ComplexMatrix noise(u_inf_.rows(), u_inf_.cols());
  for (Index i = 0; i < noise.size(); ++i) noise(i) = Complex{uniform(), uniform()};
  noise *= level / spectral_norm(noise);
  const Vector unweight = directions_.weights().cwiseSqrt().cwiseInverse();
  return {k_,
          directions_,
          u_inf_ + unweight.asDiagonal() * noise * unweight.asDiagonal(),
          noise_level_ ? std::optional(*noise_level_ + level) : std::nullopt,
          polarization_,
          doubts_};
}

} // namespace monoscat
