// The total field from its boundary values, at any distance from the curves.
#include "forward/boundary/mueller.hpp"
#include "geometry/fourier.hpp"
#include "geometry/proximity.hpp"
#include "linalg/dense.hpp"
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
  std::vector<double> distances;
};

Probe locate(const std::vector<Locator>& locators, Complex position, Index point, double share) {
  Probe probe{position, point, share, -1, {}};
  for (Index b = 0; b < length(locators); ++b) {
    const double distance = locators[b].foot(position).distance;
    // A boundary comes after those around it.
    if (distance < 0) probe.body = b;
    probe.distances.push_back(std::abs(distance));
  }
  return probe;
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
  const ComplexVector points = boundary.curve->sample(count);
  const ComplexVector normals = -imaginary_unit * boundary.curve->sample(count, 1);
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
        const Complex offset = probe.position - points(j);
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
  const auto spacing = [&](Index b, Index count) {
    return 2 * pi * boundaries[b].speeds.maxCoeff() / as_real(count);
  };
  const auto most_nodes = [&](Index b) { return 128 * boundaries[b].size(); };

  const ComplexVector positions = plane_points(points);
  ComplexMatrix field = ComplexMatrix::Zero(points.rows(), directions.size());
  std::vector<Probe> probes;
  for (Index p = 0; p < positions.size(); ++p) {
    leave_if_abandoned();
    const Probe direct = locate(locators, positions(p), p, 1);
    const auto& distances = direct.distances;
    const Index b = std::min_element(distances.begin(), distances.end()) - distances.begin();
    const double step = distances.empty() ? 0 : clearance * spacing(b, most_nodes(b));
    // A point on a conductor, to within rounding, gets the field just outside.
    const bool in_conductor = direct.body >= 0 && !boundaries[direct.body].inside;
    if (in_conductor && distances[direct.body] > 1e-12 * boundaries[direct.body].curve->radius())
      continue;
    if (distances.empty() || distances[b] >= step) {
      probes.push_back(direct);
      continue;
    }
    // Too close for any quadrature: interpolate along the normal, from the boundary value outwards.
    const Foot foot = locators[b].foot(positions(p));
    const Complex tangent = boundaries[b].curve->at(foot.parameter, 1);
    const Complex stride =
        -imaginary_unit * tangent *
        std::copysign(step / std::abs(tangent), boundaries[b].inside ? foot.distance : 1);
    const Complex base = boundaries[b].curve->at(foot.parameter);
    for (Index d = 0; d < directions.size(); ++d)
      field(p, d) =
          lagrange_weight(0, distances[b] / step) *
          evaluate_series(interpolate_series(boundaries[b].values.col(d)), foot.parameter);
    for (Index node = 1; node <= normal_samples; ++node)
      probes.push_back(locate(locators, base + as_real(node) * stride, p,
                              lagrange_weight(node, distances[b] / step)));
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
      while (count < most_nodes(b) && clearance * spacing(b, count) > probe.distances[b])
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
