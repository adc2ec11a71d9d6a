// The total field from its boundary values, at any distance from the curves.
#include "forward/boundary/boundary_system.hpp"
#include "geometry/fourier.hpp"
#include "geometry/proximity.hpp"
#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"
#include "special/bessel.hpp"

#include <map>

namespace monoscat {
namespace {

/// The trapezoidal rule errs by about exp(-2 pi distance / spacing): 2e-14 at this many spacings.
constexpr double clearance = 5;
constexpr Index normal_samples = 7;

/// A place to evaluate at, and the share of its value that goes to a requested point.
struct Probe {
  Complex position;
  Index point;
  double share;
  /// The innermost boundary that it lies in, or -1.
  Index body;
  std::vector<Foot> feet;
};

Probe locate(const std::vector<Locator>& locators, Complex position, Index point, double share) {
  Probe probe{position, point, share, -1, {}};
  for (Index b = 0; b < length(locators); ++b) {
    probe.feet.push_back(locators[b].foot(position));
    // A boundary comes after those around it.
    if (probe.feet.back().distance < 0) probe.body = b;
  }
  return probe;
}

/// The nodes' spacing times their count, where it limits the quadrature at a point. Near a corner
/// it is small.
double circuit_at(const Boundary& boundary, Complex position, const Foot& foot) {
  if (!boundary.has_corners()) return 2 * pi * boundary.speeds.maxCoeff();
  const Vector distances =
      ((position - boundary.nodes.anchors.array()) - boundary.nodes.offsets.array())
          .abs2()
          .sqrt()
          .max(std::numeric_limits<double>::min());
  const Parametrization& curve = boundary.parametrization;
  return 2 * pi *
         std::max(curve.speed_at(curve.parameter_of(foot.parameter)),
                  std::abs(foot.distance) * boundary.speeds.cwiseQuotient(distances).maxCoeff());
}

/// Rounding leaves no room for probes beside a point this near to a corner.
bool is_at_corner(const Boundary& boundary, Complex position) {
  return boundary.has_corners() && (boundary.curve->corners().array() - position).abs().minCoeff() <
                                       1e-12 * (boundary.curve->radius() + std::abs(position));
}

double lagrange_weight(Index node, double x) {
  double weight = 1;
  for (Index other = 0; other <= normal_samples; ++other)
    if (other != node) weight *= (x - as_real(other)) / as_real(node - other);
  return weight;
}

/// Adds one boundary's layer potentials at probes that need `count` nodes.
void add_potentials(ComplexMatrix& field, const Boundary& boundary, Index count,
                    const std::vector<const Probe*>& probes) {
  const CurveSamples nodes = boundary.parametrization.sample(count);
  const ComplexVector normals = -imaginary_unit * nodes.tangents;
  ComplexMatrix densities(2 * count, field.cols());
  parallel_for(field.cols(), [&](Index d) {
    densities.col(d) << sample_series(interpolate_series(boundary.values.col(d)), count),
        sample_series(interpolate_series(boundary.fluxes.col(d)), count);
  });
  ComplexMatrix potentials = ComplexMatrix::Zero(length(probes), field.cols());
  parallel_blocks(length(probes), 16, [&](Index first, Index size) {
    ComplexMatrix kernel(size, 2 * count);
    for (Index p = 0; p < size; ++p) {
      const Probe& probe = *probes[first + p];
      const bool outside = probe.body == boundary.parent;
      const Region region = outside ? boundary.outside : boundary.inside.value_or(Region{});
      const Complex weight(0, probe.share * (outside ? pi : -pi) / as_real(2 * count));
      for (Index j = 0; j < count; ++j) {
        const Complex offset = (probe.position - nodes.anchors(j)) - nodes.offsets(j);
        const double distance = std::sqrt(std::norm(offset));
        const Hankel h = hankel(region.k * distance);
        kernel(p, j) = weight * h.order1 * (region.k * dot(offset, normals(j)) / distance);
        kernel(p, count + j) = -weight * region.weight * h.order0;
      }
    }
    add_complex_product(potentials.middleRows(first, size), kernel, densities);
  });
  for (Index p = 0; p < length(probes); ++p) field.row(probes[p]->point) += potentials.row(p);
}

} // namespace

ComplexMatrix boundary_total_field(const std::vector<Boundary>& boundaries, double k,
                                   const Directions& directions, const Matrix& points) {
  std::vector<Locator> locators;
  locators.reserve(boundaries.size());
  for (const Boundary& boundary : boundaries) locators.emplace_back(*boundary.curve);
  const auto most_nodes = [&](Index b) { return 128 * boundaries[b].size(); };

  const ComplexVector positions = plane_points(points);
  ComplexMatrix field = ComplexMatrix::Zero(points.rows(), directions.size());
  std::vector<Probe> probes;
  for (Index p = 0; p < positions.size(); ++p) {
    leave_if_abandoned();
    const Probe direct = locate(locators, positions(p), p, 1);
    if (boundaries.empty()) {
      probes.push_back(direct);
      continue;
    }
    // A point on a conductor, to within rounding, gets the field just outside.
    const bool in_conductor = direct.body >= 0 && !boundaries[direct.body].inside;
    if (in_conductor &&
        -direct.feet[direct.body].distance > 1e-12 * boundaries[direct.body].curve->radius())
      continue;
    const auto foot = std::min_element(direct.feet.begin(), direct.feet.end(),
                                       [](const Foot& one, const Foot& other) {
                                         return std::abs(one.distance) < std::abs(other.distance);
                                       });
    const Index b = foot - direct.feet.begin();
    const Boundary& boundary = boundaries[b];
    const double step =
                     clearance * circuit_at(boundary, positions(p), *foot) / as_real(most_nodes(b)),
                 steps = is_at_corner(boundary, positions(p)) ? 0 : std::abs(foot->distance) / step;
    if (steps >= 1) {
      probes.push_back(direct);
      continue;
    }
    // Too close for any quadrature: interpolate along the normal, from the boundary value outwards.
    const double t = boundary.parametrization.parameter_of(foot->parameter);
    for (Index d = 0; d < directions.size(); ++d)
      field(p, d) = lagrange_weight(0, steps) *
                    evaluate_series(interpolate_series(boundary.values.col(d)), t);
    const Complex base = boundary.curve->at(foot->parameter),
                  tangent = boundary.curve->at(foot->parameter, 1);
    const Complex stride =
        -imaginary_unit * tangent *
        std::copysign(step / std::abs(tangent), boundary.inside ? foot->distance : 1);
    for (Index node = 1; node <= normal_samples && steps > 0; ++node)
      probes.push_back(
          locate(locators, base + as_real(node) * stride, p, lagrange_weight(node, steps)));
  }

  const ComplexVector headings = plane_points(directions.vectors());
  for (const Probe& probe : probes)
    for (Index d = 0; probe.body < 0 && d < directions.size(); ++d)
      field(probe.point, d) += probe.share * cis(k * dot(headings(d), probe.position));

  for (Index b = 0; b < length(boundaries); ++b) {
    std::map<Index, std::vector<const Probe*>> by_nodes;
    for (const Probe& probe : probes) {
      if (probe.body != boundaries[b].parent && (probe.body != b || !boundaries[b].inside))
        continue;
      Index count = 2 * boundaries[b].size();
      const double circuit = circuit_at(boundaries[b], probe.position, probe.feet[b]);
      while (count < most_nodes(b) &&
             clearance * circuit > as_real(count) * std::abs(probe.feet[b].distance))
        count *= 2;
      by_nodes[count].push_back(&probe);
    }
    for (const auto& [count, group] : by_nodes) {
      require_memory(32 * as_real(count * directions.size()), "the field this near a curve",
                     "use fewer directions");
      add_potentials(field, boundaries[b], count, group);
    }
  }
  return field;
}

} // namespace monoscat
