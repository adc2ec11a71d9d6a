#include "forward/boundary/boundary_system.hpp"

#include "experiment/uniform/free_space.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"
#include "special/bessel.hpp"

#include <tuple>

namespace monoscat {
namespace {

/// The values and fluxes of the antennas' waves, in the order of the unknowns. Plane waves travel
/// in the antennas' directions times `sense`.
ComplexMatrix traces_of(const std::vector<Boundary>& boundaries, Complex k, const Ports& antennas,
                        double sense) {
  Index rows = 0;
  for (const Boundary& boundary : boundaries) rows += 2 * boundary.size();
  const ComplexVector places = (antennas.far ? sense : 1) * plane_points(antennas.coordinates);
  const auto wave_at = [&](Index antenna, Complex point,
                           Complex normal) -> std::pair<Complex, Complex> {
    const Complex place = places(antenna);
    if (has_patterns(antennas)) {
      const ComplexVector orders = radiated(pattern_of(antennas, antenna), 1, k, point - place);
      return {orders(1), slope_along(normal, k, orders)};
    }
    if (antennas.far) {
      const Complex wave = wave_factor(k * dot(place, point));
      return {wave, wave * k * Complex(0, dot(place, normal))};
    }
    const double distance = std::abs(point - place);
    const Hankel h = hankel(k * distance);
    return {h.order0 * Complex(0, 0.25),
            h.order1 * k * Complex(0, -0.25 * dot(point - place, normal) / distance)};
  };
  // In a lossless host, opposite plane waves are conjugates.
  const Index half = places.size() / 2;
  const bool opposed =
      antennas.far && k.imag() == 0 && (places.head(half) + places.tail(half)).isZero(8 * epsilon);
  ComplexMatrix traces = ComplexMatrix::Zero(rows, places.size());
  parallel_blocks(places.size() - (opposed ? half : 0), 8, [&](Index first, Index count) {
    for (Index d = first; d < first + count; ++d) {
      Index row = 0;
      for (const Boundary& boundary : boundaries)
        for (Index j = 0; j < boundary.size(); ++j, row += 2)
          if (boundary.parent < 0)
            std::tie(traces(row, d), traces(row + 1, d)) =
                wave_at(d, boundary.point(j), boundary.speeds(j) * boundary.normals(j));
    }
  });
  if (opposed) traces.rightCols(half) = traces.leftCols(half).conjugate();
  return traces;
}

double largest_value(const ComplexMatrix& traces) {
  if (traces.size() == 0) return 0;
  return std::sqrt(traces(Eigen::seqN(0, traces.rows() / 2, 2), all).cwiseAbs2().maxCoeff());
}

} // namespace

BoundarySystem::BoundarySystem(std::vector<Boundary> boundaries, Polarization polarization)
    : boundaries_(std::move(boundaries)), factors_(system_of(boundaries_, polarization)) {}

BoundarySamples BoundarySystem::solve(const Experiment& experiment) {
  const Complex k = experiment.k;
  const Ports &sources = experiment.sources, &receivers = experiment.receivers;
  ComplexMatrix loads = traces_of(boundaries_, k, sources, 1);
  // By reciprocity a receiver weighs the curves by the wave that it would send. These are
  // conjugated.
  const bool mirrored = sources.far && receivers.far && sources.count() == receivers.count() &&
                        sources.coordinates == receivers.coordinates;
  const ComplexMatrix tests =
      mirrored ? loads : traces_of(boundaries_, k, receivers, -1).conjugate();
  const double unit = largest_value(loads) * largest_value(tests);
  join_conductor_rows(loads, boundaries_);
  const ComplexMatrix solution = factors_.solve(std::move(loads));
  // Green's formula pairs u with that wave's flux, and the flux of u with minus its value.
  ComplexMatrix paired(solution.rows(), solution.cols());
  Index row = 0;
  for (Boundary& boundary : boundaries_) {
    const auto value_rows = Eigen::seqN(row, boundary.size(), 2),
               flux_rows = Eigen::seqN(row + 1, boundary.size(), 2);

    boundary.values = solution(value_rows, all);
    boundary.fluxes = solution(flux_rows, all);
    paired(value_rows, all) = -boundary.step * boundary.fluxes;
    paired(flux_rows, all) = boundary.step * boundary.values;
    row += 2 * boundary.size();
  }
  return {complex_product(tests, paired, Form::adjoint_left), unit};
}

} // namespace monoscat
