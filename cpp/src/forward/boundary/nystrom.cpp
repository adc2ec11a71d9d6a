// Checks a scene, and adds nodes until two discretisations agree.
#include "forward/boundary/mueller.hpp"
#include "geometry/fourier.hpp"
#include "geometry/proximity.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <numeric>

namespace monoscat {
namespace {

constexpr Index node_limit = 4096;
/// The factors by which a curve gains nodes. Less growth would not measure the error; more would
/// overshoot the tolerance, at the cube of the nodes.
constexpr double least_growth = 1.17, fast_growth = 1.6;
/// The first count: so many nodes a radian of phase, and for each digit some for the waves' tails,
/// some always, and some for the sharpest turn. Too few cost a third solve; too many, larger ones.
constexpr double nodes_a_radian = 3.5, tail_nodes = 0.55, digit_nodes = 0.3, turn_nodes = 0.52;
constexpr double sharpest_turn = 8, fewest_nodes = 12;
/// The nodes times the narrowest parameter gap. With fewer, the error does not yet fall with the
/// nodes, so two counts can agree and both be wrong. With these, the least growth halves it.
constexpr double gap_nodes = 4.5;

void require_scene(const std::vector<Scatterer>& scene, double k, const Directions& directions,
                   const NystromSettings& settings) {
  require_wave_number(k);
  require(directions.dimension() == 2, "curves are 2D, but the directions are 3D");
  require_tolerance(settings.tolerance);
  require(settings.max_nodes >= 16 && settings.max_nodes <= node_limit, "max_nodes must be 16 to ",
          node_limit, ", got ", settings.max_nodes);
  require(length(scene) <= node_limit / 16, scene.size(), " scatterers are past the limit of ",
          node_limit / 16);
  for (Index i = 0; i < length(scene); ++i) {
    require_contrast(scene[i].contrast, "a scatterer's contrast");
    for (Index j = 0; j < i; ++j) require_disjoint(scene[j].shape, scene[i].shape, j + 1, i + 1);
  }
}

Index even_count(double nodes) { return 2 * ceil_index(nodes / 2); }

/// Enough nodes for the waves along the curve, and for its own turns, to be near the tolerance.
Index first_node_count(const Scatterer& scatterer, double k, double tolerance) {
  const Curve& curve = scatterer.shape;
  const Index samples = outline_size(curve);
  const ComplexVector tangents = curve.sample(samples, 1);
  const double fastest = std::sqrt(tangents.cwiseAbs2().maxCoeff());
  const double waves = k * std::sqrt(1 + std::max(scatterer.contrast, 0.0)) * fastest;
  const double turning = std::sqrt(
      curve.sample(samples, 2).cwiseAbs2().cwiseQuotient(tangents.cwiseAbs2()).maxCoeff());
  const double digits = -std::log10(tolerance);
  return even_count(
      std::max(fewest_nodes,
               nodes_a_radian * waves + digits * (tail_nodes * std::cbrt(waves) + digit_nodes +
                                                  turn_nodes * std::min(turning, sharpest_turn))));
}

/// `nodes`, or more if the curve is thin or close to another one.
Index nodes_for_gaps(const std::vector<Scatterer>& scene, const Curve& curve, Index nodes) {
  const double fastest = std::sqrt(curve.sample(outline_size(curve), 1).cwiseAbs2().maxCoeff());
  double gap = std::min(parameter_gap(curve), gap_nodes / as_real(nodes));
  for (const auto& [other, contrast] : scene) {
    const double apart =
        std::abs(other.center() - curve.center()) - other.radius() - curve.radius();
    if (&other != &curve && contrast != 0 && apart < gap * fastest)
      gap = std::min(gap, parameter_gap(curve, other));
  }
  return std::max(nodes, even_count(gap_nodes / std::max(gap, 1e-9) - 1));
}

/// How far the boundary values are from resolved, judged by one incident wave.
double unresolved(const Boundary& boundary) {
  return series_tail(interpolate_series(boundary.values.col(0))) +
         series_tail(interpolate_series(boundary.fluxes.col(0)));
}

/// What one set of nodes gives.
struct Attempt {
  std::vector<Index> nodes;
  ComplexMatrix values;
  /// For each curve, 0 if it has no nodes.
  std::vector<double> tails;
  /// The relative change from the attempt before.
  double error = 0;
};

Index total(const std::vector<Index>& nodes) {
  return std::accumulate(nodes.begin(), nodes.end(), Index{0});
}

/// Every curve gains nodes, so that the next change measures them all. While the tolerance is far
/// off, the worst curves gain more. `room` is the most that the limit allows.
std::vector<Index> more_nodes(const Attempt& attempt, bool far_off, double room) {
  std::vector<Index> nodes = attempt.nodes;
  for (Index i = 0; i < length(nodes); ++i) {
    const bool worst = far_off && attempt.tails[i] > 1e-3 * *std::max_element(attempt.tails.begin(),
                                                                              attempt.tails.end());
    nodes[i] = even_count(as_real(nodes[i]) * std::min(worst ? fast_growth : least_growth, room));
  }
  return nodes;
}

template <class Observe>
Attempt converge(const std::vector<Scatterer>& scene, double k, const Directions& directions,
                 const NystromSettings& settings, const Observe& observe) {
  require_scene(scene, k, directions, settings);
  const auto solve = [&](Attempt& attempt) {
    std::vector<Boundary> boundaries;
    for (Index i = 0; i < length(scene); ++i)
      if (attempt.nodes[i] > 0) boundaries.emplace_back(scene[i], k, attempt.nodes[i]);
    const ComplexMatrix far_field = solve_boundaries(boundaries, k, directions);
    attempt.values = observe(boundaries, far_field);
    auto boundary = boundaries.begin();
    for (const Index count : attempt.nodes)
      attempt.tails.push_back(count > 0 ? unresolved(*boundary++) : 0);
  };

  Attempt coarse, fine;
  for (const Scatterer& scatterer : scene)
    coarse.nodes.push_back(
        scatterer.contrast == 0 ? 0 : first_node_count(scatterer, k, settings.tolerance));
  fine.nodes = more_nodes(coarse, false, infinity);
  require(total(fine.nodes) <= settings.max_nodes, "the scene needs at least ", total(fine.nodes),
          " nodes at this wave number and tolerance, past the limit of ", settings.max_nodes,
          " (max_nodes)");
  for (Index i = 0; i < length(scene); ++i)
    if (coarse.nodes[i] > 0)
      coarse.nodes[i] = nodes_for_gaps(scene, scene[i].shape, coarse.nodes[i]);
  fine.nodes = more_nodes(coarse, false, infinity);
  if (total(fine.nodes) > settings.max_nodes)
    throw SolverError(message("the tolerance ", settings.tolerance,
                              " was not reached: curves this thin or close need at least ",
                              total(fine.nodes), " nodes for any tolerance, and the limit is ",
                              settings.max_nodes,
                              " (max_nodes). Widen the gap, or describe the scene as a Medium"));
  report_progress("boundary equations", 0);
  // Two small systems are solved sooner side by side than one after the other on both threads.
  parallel_blocks(2, total(fine.nodes) < 200 ? 1 : 2, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) solve(i == 0 ? fine : coarse);
  });

  for (bool first_pair = true;; first_pair = false) {
    const double change = std::sqrt((fine.values - coarse.values).cwiseAbs2().maxCoeff());
    const double size = std::sqrt(fine.values.cwiseAbs2().maxCoeff());
    fine.error = change == 0 ? 0 : change / size;
    if (fine.error <= settings.tolerance) return fine;
    // The boundary values are of order 1, so a weak scatterer's field is a small difference.
    if (!first_pair && change < 1e-14 * std::max(size, 1.0))
      throw SolverError(message("rounding limits this scene to a relative error of ", fine.error,
                                ", above the tolerance ", settings.tolerance,
                                ": raise the tolerance"));
    const double room =
        as_real(settings.max_nodes - 2 * length(scene)) / as_real(total(fine.nodes));
    if (room < 1.1)
      throw SolverError(message(
          "the tolerance ", settings.tolerance, " was not reached: the error is about ", fine.error,
          " with ", total(fine.nodes), " nodes, and the limit is ", settings.max_nodes,
          ". Curves that nearly touch or turn sharply need many; raise the tolerance"));
    report_progress("boundary equations", std::log(fine.error) / std::log(settings.tolerance));
    coarse = std::move(fine);
    fine = {more_nodes(coarse, coarse.error > 1e3 * settings.tolerance, room), {}, {}};
    solve(fine);
  }
}

} // namespace

NystromSolution solve_nystrom(const std::vector<Scatterer>& scene, double k,
                              const Directions& directions, const NystromSettings& settings,
                              const Progress& progress) {
  const ProgressScope scope(progress);
  const Attempt result = converge(
      scene, k, directions, settings,
      [&](const std::vector<Boundary>&, const ComplexMatrix& far_field) { return far_field; });
  return {FarField(k, directions, result.values), result.nodes, result.error};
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
  require_memory(as_real(points.rows()) * as_real(48 * directions.size() + 8 * length(scene) + 100),
                 "the total field", "use fewer points or directions");
  return converge(scene, k, directions, settings,
                  [&](const std::vector<Boundary>& boundaries, const ComplexMatrix&) {
                    return boundary_total_field(boundaries, k, directions, points);
                  })
      .values;
}

} // namespace monoscat
