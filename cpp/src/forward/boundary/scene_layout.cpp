#include "forward/boundary/scene_layout.hpp"

#include "geometry/proximity.hpp"
#include "runtime/numbers.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The first count: so many nodes a radian of phase, and for each digit some for the waves' tails,
/// some always, and some for the sharpest turn. Too few cost a third solve; too many, larger ones.
constexpr double nodes_a_radian = 3.5, tail_nodes = 0.55, digit_nodes = 0.9, turn_nodes = 0.52;
constexpr double sharpest_turn = 8, fewest_nodes = 12;
/// The nodes times the narrowest parameter gap. With fewer, the error does not yet fall with the
/// nodes, so two counts can agree and both be wrong. With these, the least growth halves it.
constexpr double gap_nodes = 4.5;

/// The least distance from a curve to a near antenna, where that is below `reach`.
double antenna_distance(const Curve& curve, const Experiment& experiment, double reach) {
  std::optional<Locator> locator;
  for (const Ports* side : {&experiment.sources, &experiment.receivers}) {
    if (side->far) continue;
    for (const Complex place : plane_points(side->coordinates)) {
      if (std::abs(place - curve.center()) > 1.05 * curve.radius() + reach) continue;
      if (!locator) locator.emplace(curve);
      const double distance = locator->foot(place).distance;
      require(distance > 0, "the antenna at (", place.real(), ", ", place.imag(),
              ") stands inside a scatterer");
      reach = std::min(reach, distance);
    }
  }
  return reach;
}

/// The wave number that an interface's nodes must resolve.
double resolved_wave_number(const Interface& interface) {
  return std::max(std::abs(interface.outside.k), std::abs(interface.inside.value_or(Region{}).k));
}

/// On each side of a polygon.
Vector nodes_for_waves(const Interface& interface) {
  return nodes_a_radian * resolved_wave_number(interface) * top_speeds(*interface.curve);
}

/// Enough nodes for the waves along the curve, and for its own turns, to be near the tolerance.
Index first_node_count(const Interface& interface, double tolerance) {
  if (interface.has_corners()) return even_count(interface.side_nodes.sum());
  const Curve& curve = *interface.curve;
  const Index samples = outline_size(curve);
  const ComplexVector tangents = curve.sample(samples, 1);
  const double fastest = std::sqrt(tangents.cwiseAbs2().maxCoeff());
  const double waves = resolved_wave_number(interface) * fastest;
  const double turning = std::sqrt(
      curve.sample(samples, 2).cwiseAbs2().cwiseQuotient(tangents.cwiseAbs2()).maxCoeff());
  const double digits = -std::log10(tolerance);
  return even_count(
      std::max(fewest_nodes,
               nodes_a_radian * waves + digits * (tail_nodes * std::cbrt(waves) + digit_nodes +
                                                  turn_nodes * std::min(turning, sharpest_turn))));
}

double top_speed(const Curve& curve) {
  return std::sqrt(curve.sample(outline_size(curve), 1).cwiseAbs2().maxCoeff());
}

/// The narrowest parameter gap to itself or to another curve, where that is below `widest`.
double gap_to_curves(const SceneLayout& layout, const Curve& curve, double fastest, double widest) {
  double gap = widest;
  for (const Interface& interface : layout.interfaces) {
    const Curve& other = *interface.curve;
    const double apart =
        std::abs(other.center() - curve.center()) - other.radius() - curve.radius();
    if (apart < gap * fastest) gap = parameter_gap(curve, other, gap);
  }
  return gap;
}

/// The near antennas, and samples of every other curve.
ComplexVector neighbours_of(const SceneLayout& layout, const Curve& curve,
                            const Experiment& experiment) {
  ComplexVector points = plane_points(near_places(experiment));
  for (const Interface& other : layout.interfaces) {
    if (other.curve == &curve) continue;
    const Index count = outline_size(*other.curve);
    points.conservativeResize(points.size() + count);
    points.tail(count) = other.curve->sample(count);
  }
  return points;
}

} // namespace

SceneLayout::SceneLayout(const std::vector<Scatterer>& scene, const Experiment& experiment) {
  const auto curves = each_of(scene, [&](const Scatterer& body) { return &body.shape; });
  const std::vector<Index> parents = find_parents(curves);
  const Complex k = experiment.k;
  const std::function<void(Index, Index, const Region&)> add_within = [&](Index container,
                                                                          Index parent,
                                                                          const Region& outside) {
    for (Index i = 0; i < length(scene); ++i) {
      if (parents[i] != container) continue;
      const Complex squared = 1.0 + scene[i].contrast, inner_k = k * std::sqrt(squared);
      const Region inside{{inner_k.real(), std::max(inner_k.imag(), 0.0)},
                          experiment.polarization == Polarization::te ? squared : scene[i].density};
      const bool metal = scene[i].conductor, seen = metal || !(inside == outside);
      if (seen) {
        interfaces.push_back(
            {curves[i], parent, outside, metal ? std::nullopt : std::optional(inside)});
        scatterers.push_back(i);
      }
      if (!metal) add_within(i, seen ? length(interfaces) - 1 : parent, inside);
    }
  };
  add_within(-1, -1, {k, 1});
}

std::vector<Index> first_nodes(SceneLayout& layout, double tolerance) {
  for (Interface& interface : layout.interfaces)
    if (interface.has_corners())
      interface.side_nodes = nodes_for_waves(interface) +
                             nodes_for_corners(*interface.curve,
                                               !interface.inside || interface.inside->weight !=
                                                                        interface.outside.weight,
                                               tolerance);
  return each_of(layout.interfaces, [&](const Interface& interface) {
    return first_node_count(interface, tolerance);
  });
}

std::vector<double> resolve_gaps(SceneLayout& layout, const Experiment& experiment,
                                 double tolerance, std::vector<Index>& nodes) {
  std::vector<double> gaps;
  for (Index i = 0; i < length(nodes); ++i) {
    Interface& interface = layout.interfaces[i];
    const Curve& curve = *interface.curve;
    if (interface.has_corners()) {
      antenna_distance(curve, experiment, curve.radius());
      interface.side_nodes = interface.side_nodes.cwiseMax(
          nodes_for_gaps(curve, neighbours_of(layout, curve, experiment), tolerance));
      nodes[i] = first_node_count(interface, tolerance);
      gaps.push_back(0);
      continue;
    }
    const double widest = gap_nodes / as_real(nodes[i]), fastest = top_speed(curve),
                 gap = std::max(gap_to_curves(layout, curve, fastest, widest), 1e-9),
                 least = antenna_distance(curve, experiment, gap * fastest) / fastest;
    gaps.push_back(gap < widest / 2 ? gap : 0);
    nodes[i] = std::max(nodes[i], even_count(gap_nodes / std::max(least, 1e-9) - 1));
  }
  return gaps;
}

std::string cause_of_nodes(const SceneLayout& layout, const std::vector<Index>& nodes,
                           const char* otherwise) {
  const Index neediest = std::max_element(nodes.begin(), nodes.end()) - nodes.begin();
  const Interface& interface = layout.interfaces[neediest];
  const std::string body = message(". Scatterer ", layout.scatterers[neediest] + 1);
  const Region inside = interface.inside.value_or(Region{});
  if (interface.is_opaque(inside) &&
      inside.k.imag() > std::max(2 * std::abs(interface.outside.k), inside.k.real() / 3))
    return message(body, " has so strong a loss that its waves fade within ",
                   significant(1 / inside.k.imag(), 2),
                   " of its surface: make it a conductor, which errs by about that length times k");
  if (!interface.has_corners() || nodes_for_waves(interface).sum() > interface.side_nodes.sum() / 2)
    return otherwise;
  return message(body, " has ", interface.curve->corners().size(),
                 " corners, and each needs many nodes, sharp ones most: raise the tolerance, or "
                 "describe a smooth outline as a Curve");
}

} // namespace monoscat
