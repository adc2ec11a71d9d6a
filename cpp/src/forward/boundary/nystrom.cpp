// Checks a scene, and adds nodes until two discretisations agree.
#include "experiment/experiment.hpp"
#include "forward/boundary/boundary_system.hpp"
#include "forward/boundary/scene_layout.hpp"
#include "geometry/fourier.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"

#include <array>
#include <numeric>
#include <utility>

namespace monoscat {
namespace {

constexpr Index node_limit = 4096;
/// The factors by which a curve gains nodes. Less growth would not measure the error; more would
/// overshoot the tolerance, at the cube of the nodes.
constexpr double least_growth = 1.17, fast_growth = 1.6;
/// With corners the error falls only as a power of the nodes, so it takes more to measure it.
constexpr double cornered_growth = 1.3;
/// Across a gap the error falls as exp(-nodes gap). A scene is given up if even this multiple of
/// that rate would not reach the tolerance.
constexpr double hopeful_rate = 1.4;
/// The last step must gain this factor of nodes, to measure the error.
constexpr double last_growth = 1.1;
/// A curve is among the worst from this share of the worst one's tail.
constexpr double worst_share = 1e-3;

void require_scene(const std::vector<Scatterer>& scene, const Experiment& experiment,
                   const NystromSettings& settings) {
  require_experiment(experiment);
  require(experiment.dimension() == 2, "curves are 2D, but the directions or antennas are 3D");
  require_tolerance(settings.tolerance);
  require_uniform(experiment, "a scene of curves, unlike a Medium,");
  require(settings.max_nodes >= 16 && settings.max_nodes <= node_limit, "max_nodes must be 16 to ",
          node_limit, ", got ", settings.max_nodes);
  require(length(scene) <= node_limit / 16, scene.size(), " scatterers are past the limit of ",
          node_limit / 16);
  for (const Scatterer& body : scene) {
    if (body.conductor) continue;
    require_contrast(body.contrast.real(), "a scatterer's contrast");
    require_passive(body.contrast, experiment.k, "a scatterer's contrast");
    require_density(body.density, experiment);
  }
}

/// What one set of nodes gives.
struct Attempt {
  std::vector<Index> nodes;
  ComplexMatrix values;
  /// For each curve, the values and the fluxes of one incident wave.
  std::vector<std::array<ComplexVector, 2>> traces;
  /// See BoundarySamples.
  double unit = 1;
  /// The relative change from the attempt before.
  double error = 0;
};

/// How far each curve's traces are from resolved, as a share of the worst.
Vector unresolved(const Attempt& attempt) {
  const Vector tails = Vector::NullaryExpr(length(attempt.traces), [&](Index curve) {
    const auto& [values, fluxes] = attempt.traces[curve];
    return series_tail(interpolate_series(values)) + series_tail(interpolate_series(fluxes));
  });
  return tails / tails.maxCoeff();
}

Index total(const std::vector<Index>& nodes) {
  return std::accumulate(nodes.begin(), nodes.end(), Index{0});
}

/// Every curve gains nodes, so that the next change measures them all. While the tolerance is far
/// off, the worst curves gain more. `room` is the most that the limit allows.
std::vector<Index> more_nodes(const SceneLayout& layout, const Attempt& attempt, bool far_off,
                              double room) {
  std::vector<Index> nodes = attempt.nodes;
  const Vector tails = far_off ? unresolved(attempt) : Vector();
  for (Index i = 0; i < length(nodes); ++i) {
    const bool worst = far_off && tails(i) > worst_share;
    const double least = layout.interfaces[i].has_corners() ? cornered_growth : least_growth;
    nodes[i] = even_count(as_real(nodes[i]) * std::min(worst ? fast_growth : least, room));
  }
  return nodes;
}

/// The fewest that could lower the attempt's error by this factor. `gaps` has the parameter gap of
/// each curve whose nodes that gap has set, and else 0.
double least_nodes(const Attempt& attempt, const std::vector<double>& gaps, double factor) {
  double nodes = as_real(total(attempt.nodes));
  const Vector tails = unresolved(attempt);
  if (gaps[std::max_element(tails.begin(), tails.end()) - tails.begin()] == 0) return nodes;
  for (Index i = 0; i < length(gaps); ++i)
    if (gaps[i] > 0 && tails(i) > worst_share) nodes += std::log(factor) / (hopeful_rate * gaps[i]);
  return nodes;
}

using Observer = std::function<ComplexMatrix(const std::vector<Boundary>&)>;

/// Judges by the samples, or by what `observe` makes of the solution. The nodes that it returns
/// are those of the scene's curves.
Attempt converge(const std::vector<Scatterer>& scene, const Experiment& experiment,
                 const NystromSettings& settings, const Observer& observe = nullptr) {
  require_scene(scene, experiment, settings);
  SceneLayout layout(scene, experiment);
  const auto factorize = [&](const Attempt& attempt) {
    std::vector<Boundary> boundaries;
    boundaries.reserve(layout.interfaces.size());
    for (Index i = 0; i < length(layout.interfaces); ++i)
      boundaries.emplace_back(layout.interfaces[i], attempt.nodes[i]);
    return BoundarySystem(std::move(boundaries), experiment.polarization);
  };
  const auto solve = [&](Attempt& attempt, BoundarySystem system) {
    const BoundarySamples samples = system.solve(experiment);
    attempt.values = observe ? observe(system.boundaries()) : samples.values;
    attempt.unit = samples.unit;
    for (const Boundary& boundary : system.boundaries())
      attempt.traces.push_back({boundary.values.col(0), boundary.fluxes.col(0)});
  };

  Attempt coarse, fine;
  coarse.nodes = first_nodes(layout, settings.tolerance);
  fine.nodes = more_nodes(layout, coarse, false, infinity);
  if (total(fine.nodes) > settings.max_nodes)
    throw InputError(message("the scene needs at least ", total(fine.nodes),
                             " nodes at this wave number and tolerance, past the limit of ",
                             settings.max_nodes, " (max_nodes)",
                             cause_of_nodes(layout, fine.nodes, "")));
  const std::vector<double> gaps =
      resolve_gaps(layout, experiment, settings.tolerance, coarse.nodes);
  fine.nodes = more_nodes(layout, coarse, false, infinity);
  if (total(fine.nodes) > settings.max_nodes)
    throw SolverError(message("the tolerance ", settings.tolerance,
                              " was not reached: curves this thin, or this close to each other or "
                              "to an antenna, need at least ",
                              total(fine.nodes), " nodes, and the limit is ", settings.max_nodes,
                              " (max_nodes). Widen the gap, or describe the scene as a Medium"));
  report_progress("boundary equations", 0);
  // A small system is not worth two threads. So one solves the coarse system while the other
  // factorises the fine one, which takes about as long.
  std::optional<BoundarySystem> factors;
  parallel_blocks(2, total(fine.nodes) < 200 ? 1 : 2, [&](Index first, Index count) {
    if (first + count == 2) solve(coarse, factorize(coarse));
    if (first == 0) factors = factorize(fine);
  });
  solve(fine, *std::exchange(factors, std::nullopt)); // NOLINT(bugprone-unchecked-optional-access)

  for (bool first_pair = true;; first_pair = false) {
    const double change = std::sqrt((fine.values - coarse.values).cwiseAbs2().maxCoeff());
    const double size = std::sqrt(fine.values.cwiseAbs2().maxCoeff());
    fine.error = change == 0 ? 0 : change / size;
    if (fine.error <= settings.tolerance) break;
    // A weak scatterer's field is a small difference of the boundary values.
    if (!first_pair && change < 1e-14 * std::max(size, fine.unit))
      throw SolverError(message("rounding limits this scene to a relative error of ", fine.error,
                                ", above the tolerance ", settings.tolerance,
                                ": raise the tolerance"));
    const double room =
        as_real(settings.max_nodes - 2 * length(scene)) / as_real(total(fine.nodes));
    if (room < last_growth ||
        last_growth * least_nodes(coarse, gaps, fine.error / settings.tolerance) >
            as_real(settings.max_nodes))
      throw SolverError(message(
          "the tolerance ", settings.tolerance, " was not reached: the error is about ", fine.error,
          " with ", total(fine.nodes), " nodes, and falls too slowly for the limit of ",
          settings.max_nodes, " (max_nodes)",
          cause_of_nodes(layout, fine.nodes,
                         ". Curves that nearly touch or turn sharply need many: raise the "
                         "tolerance, widen the gap, or describe the scene as a Medium")));
    report_progress("boundary equations", std::log(fine.error) / std::log(settings.tolerance));
    coarse = std::move(fine);
    fine = {more_nodes(layout, coarse, coarse.error > 1e3 * settings.tolerance, room), {}, {}};
    solve(fine, factorize(fine));
  }
  std::vector<Index> nodes(scene.size(), 0);
  for (Index i = 0; i < length(fine.nodes); ++i) nodes[layout.scatterers[i]] = fine.nodes[i];
  fine.nodes = std::move(nodes);
  return fine;
}

} // namespace

NystromSolution solve_nystrom(const std::vector<Scatterer>& scene, double k,
                              const Directions& directions, const NystromSettings& settings,
                              const Progress& progress) {
  const ProgressScope scope(progress);
  const Attempt result =
      converge(scene, far_experiment(k, directions, settings.polarization), settings);
  return {FarField(k, directions, result.values, 0.0, settings.polarization), result.nodes,
          result.error};
}

Measurement simulate(const std::vector<Scatterer>& scene, Complex k, const Ports& sources,
                     const Ports& receivers, const NystromSettings& settings,
                     const Progress& progress) {
  const ProgressScope scope(progress);
  const Experiment experiment{k, sources, receivers, settings.polarization};
  return simulated_measurement(experiment, converge(scene, experiment, settings).values);
}

FarField simulate(const std::vector<Scatterer>& scene, double k, const Directions& directions,
                  const NystromSettings& settings, const Progress& progress) {
  return solve_nystrom(scene, k, directions, settings, progress).far_field;
}

ComplexMatrix total_field(const std::vector<Scatterer>& scene, double k,
                          const Directions& directions, const Matrix& points,
                          const NystromSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  require(points.cols() == 2 && points.rows() > 0, "points must be n x 2 with n > 0, got ",
          points.rows(), " x ", points.cols());
  require(points.allFinite(), "points must be finite");
  require_within_reach(k, points, "points");
  require_memory(as_real(points.rows()) *
                     as_real(48 * directions.size() + 16 * length(scene) + 100),
                 "the total field", "use fewer points or directions");
  return converge(scene, far_experiment(k, directions, settings.polarization), settings,
                  [&](const std::vector<Boundary>& boundaries) {
                    return boundary_total_field(boundaries, k, directions, points);
                  })
      .values;
}

} // namespace monoscat
