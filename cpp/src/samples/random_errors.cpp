#include "samples/random_errors.hpp"

#include "runtime/require.hpp"
#include "samples/samples.hpp"

namespace monoscat {

// G. Box and M. Muller, Ann. Math. Stat. 29 (1958) 610.
ComplexMatrix gaussian_matrix(Index rows, Index cols, std::uint64_t seed) {
  UniformNumbers uniform(seed);
  ComplexMatrix values(rows, cols);
  for (Index i = 0; i < values.size(); ++i) {
    const double size = std::sqrt(-std::log((1 - uniform()) / 2));
    values(i) = size * cis(pi * uniform());
  }
  return values;
}

Measurement with_relative_noise(Measurement data, double share, std::uint64_t seed) {
  require_measurement(data);
  require_non_negative(share, "the relative noise");
  if (share == 0) return data;
  Measurement errors = data;
  errors.values = gaussian_matrix(data.values.rows(), data.values.cols(), seed)
                      .cwiseProduct(measured_mask(data));
  data.values +=
      share * weighted_values(data).norm() / weighted_values(errors).norm() * errors.values;
  data.noise.per_sample = 0;
  data.noise.level = std::nullopt;
  return data;
}

} // namespace monoscat
