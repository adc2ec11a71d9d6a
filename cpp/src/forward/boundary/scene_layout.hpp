// The interfaces of a scene, and the nodes that each needs to begin with.
#pragma once

#include "forward/boundary/mueller.hpp"
#include "runtime/numbers.hpp"

#include <string>

namespace monoscat {

/// The curves at which the material changes, each after the one around it.
struct SceneLayout {
  SceneLayout(const std::vector<Scatterer>& scene, const Experiment& experiment);

  std::vector<Interface> interfaces;
  /// The place of each in the scene.
  std::vector<Index> scatterers;
};

inline Index even_count(double nodes) { return 2 * ceil_index(nodes / 2); }

/// For the waves, the turns and the corners. It also shares out the nodes of polygons.
std::vector<Index> first_nodes(SceneLayout& layout, double tolerance);

/// Raises them for thin bodies, and for gaps to other curves and to antennas. It returns the
/// parameter gap of each smooth curve whose nodes that gap has set, and else 0.
std::vector<double> resolve_gaps(SceneLayout& layout, const Experiment& experiment,
                                 double tolerance, std::vector<Index>& nodes);

/// For a scene that needs too many nodes, what on its neediest curve takes them.
std::string cause_of_nodes(const SceneLayout& layout, const std::vector<Index>& nodes,
                           const char* otherwise);

} // namespace monoscat
