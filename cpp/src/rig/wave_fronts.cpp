// The gains cancel in the closure phase of two receivers and two sources: R. Jennison, Mon. Not. R.
// Astron. Soc. 118 (1958) 276.
#include "rig/wave_fronts.hpp"

#include "runtime/numbers.hpp"
#include "samples/direct_wave.hpp"

namespace monoscat {
namespace {

/// Pairs face each other if they are this share of the longest distance apart.
constexpr double facing_share = 0.8;
/// In radians. A larger closure phase might wrap around in another host.
constexpr double largest_phase = 1.2;
constexpr Index fewest_phases = 8;
/// A smaller ratio is that of fronts with no curvature at all.
constexpr double least_curvature = 1e-6;
/// Half of the ratios must be within this share of their median.
constexpr double agreement = 0.2;

Matrix distances(const Ports& rows, const Ports& columns) {
  Matrix apart(rows.coordinates.rows(), columns.coordinates.rows());
  for (Index j = 0; j < apart.cols(); ++j)
    apart.col(j) = (rows.coordinates.rowwise() - columns.coordinates.row(j)).rowwise().norm();
  return apart;
}

std::vector<Index> nearest_neighbours(const Ports& antennas) {
  Matrix apart = distances(antennas, antennas);
  apart.diagonal().setConstant(infinity);
  std::vector<Index> nearest(apart.cols());
  for (Index j = 0; j < apart.cols(); ++j) apart.col(j).minCoeff(&nearest[j]);
  return nearest;
}

} // namespace

std::optional<FrontCurvature> front_curvature(const Experiment& stated,
                                              const ComplexMatrix& reference) {
  if (stated.sources.far || stated.receivers.far) return std::nullopt;
  const Matrix apart = distances(stated.receivers, stated.sources);
  const auto beside_receiver = nearest_neighbours(stated.receivers),
             beside_source = nearest_neighbours(stated.sources);
  const double facing = facing_share * apart.maxCoeff();
  const ComplexMatrix ideal = direct_wave(stated);
  std::vector<double> ratios;
  for (Index j = 0; j < apart.cols(); ++j)
    for (Index i = 0; i < apart.rows(); ++i) {
      const Index m = beside_receiver[i], n = beside_source[j];
      const auto closure_phase = [&](const ComplexMatrix& wave) {
        return std::arg(wave(i, j) / wave(i, n) * (wave(m, n) / wave(m, j)));
      };
      const double path = apart(i, j) + apart(m, n) - apart(i, n) - apart(m, j);
      if (apart(i, j) < facing || std::abs(stated.k * path) > largest_phase) continue;
      const double ratio = closure_phase(reference) / closure_phase(ideal);
      if (std::isfinite(ratio)) ratios.push_back(ratio);
    }
  if (length(ratios) < fewest_phases) return std::nullopt;
  const double usual = median(ratios);
  for (double& ratio : ratios) ratio = std::abs(ratio - usual);
  if (!(usual > least_curvature)) return std::nullopt;
  return FrontCurvature{usual, median(std::move(ratios)) < agreement * usual};
}

} // namespace monoscat
