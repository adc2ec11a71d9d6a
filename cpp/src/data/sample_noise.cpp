#include "data/sample_noise.hpp"

#include "data/cylindrical_waves.hpp"
#include "data/samples.hpp"
#include "runtime/numbers.hpp"
#include "special/bessel.hpp"

namespace monoscat {
namespace {

/// No region that the refinement takes needs more, unless it is a long thin strip.
constexpr Index max_order = 200;
/// The share of the samples' degrees of freedom that the fit must leave. With fewer, the estimate
/// comes from the weights of the waves, and not from the data.
constexpr double least_spare_share = 0.2;

/// The root mean square of what turns the antennas' samples into far-field ones.
double far_field_factor(const Antennas& antennas, double k, const Grid& grid) {
  if (antennas.far) return 1;
  double sum = 0;
  for (Index i = 0; i < antennas.coordinates.rows(); ++i) {
    double distance = 0;
    for (int axis = 0; axis < grid.dimension(); ++axis)
      distance = std::hypot(distance, antennas.coordinates(i, axis) -
                                          (grid.lower(axis) + grid.upper(axis)) / 2);
    sum += 1 / std::norm(fundamental_solution(k, distance, grid.dimension()));
  }
  return std::sqrt(sum / as_real(antennas.coordinates.rows()));
}

} // namespace

std::optional<Unexplained> find_unexplained(const Measurement& data, const Grid& grid) {
  if (dimension_of(data) != 2) return std::nullopt;
  const CylindricalWaves waves(data, enclosure_of(grid));
  if (waves.highest_order() > max_order) return std::nullopt;
  const SymmetricFit fit = fit_iteratively(waves.problem(data));
  if (fit.used > (1 - least_spare_share) * as_real(measured_count(data))) return std::nullopt;
  return Unexplained{fit.misfit, fit.noise};
}

double equivalent_noise_level(const Measurement& data, const Grid& grid) {
  const double far_noise = data.sample_noise / mean_scale(data) *
                           far_field_factor(data.sources, data.k, grid) *
                           far_field_factor(data.receivers, data.k, grid);
  // m x n errors of size s have a spectral norm near s (sqrt(m) + sqrt(n)).
  const double sphere = 2 * pi * (grid.dimension() - 1);
  return sphere * far_noise *
         (1 / std::sqrt(as_real(data.values.rows())) + 1 / std::sqrt(as_real(data.values.cols())));
}

} // namespace monoscat
