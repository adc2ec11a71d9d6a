// The series of G. Mie, Ann. Phys. 330 (1908) 377, coupled through the waves that each ball sends
// out. The unknowns are the harmonics of the scattered waves on the surfaces, which are all of one
// size however fast the series falls.
#include "experiment/experiment.hpp"
#include "linalg/dense.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"
#include "special/bessel.hpp"
#include "special/gauss.hpp"
#include "special/harmonics.hpp"
#include "special/partial_waves.hpp"

#include <monoscat/forward/balls.hpp>
#include <numeric>

namespace monoscat {
namespace {

constexpr Index max_degree = 100, max_coupled_waves = 3000;
/// The degrees past the turning point in the first series, and those that each next one adds.
constexpr Index first_extra = 2, degree_step = 3;

/// Balls with one centre.
struct Body {
  Eigen::RowVector3d center;
  std::vector<Shell> shells;
  /// The index in the scene of the body's outermost ball.
  Index place;

  double radius() const { return shells.front().radius; }
};

Shell shell_of(const Ball& ball, Complex k) {
  if (ball.conductor) return {ball.radius, std::nullopt};
  require_contrast(ball.contrast.real(), "the contrast");
  require_passive(ball.contrast, k, "the contrast");
  const Complex index = std::sqrt(1.0 + ball.contrast);
  require(std::abs(index * k) * ball.radius <= RadialWaves::largest_argument, "a ball's ",
          ball.contrast.imag() > ball.contrast.real() ? "loss" : "contrast",
          " is past the limits: its wave number times its radius may be ",
          RadialWaves::largest_argument, " at most. So strong a loss is that of a conductor");
  return {ball.radius, index};
}

std::vector<Body> bodies_of(const std::vector<Ball>& scene, Complex k) {
  for (const Ball& ball : scene) {
    require_positive(ball.radius, "radius");
    for (const double coordinate : ball.center) require_finite(coordinate, "a ball's center");
  }
  std::vector<Index> by_size(scene.size());
  std::iota(by_size.begin(), by_size.end(), 0);
  std::stable_sort(by_size.begin(), by_size.end(),
                   [&](Index a, Index b) { return scene[a].radius > scene[b].radius; });
  std::vector<Body> bodies;
  for (const Index place : by_size) {
    const Ball& ball = scene[place];
    const Eigen::RowVector3d center(ball.center.data());
    const auto met = std::find_if(bodies.begin(), bodies.end(), [&](const Body& body) {
      return (body.center - center).norm() <= body.radius() + ball.radius;
    });
    if (met == bodies.end()) {
      bodies.push_back({center, {shell_of(ball, k)}, place});
      continue;
    }
    require((met->center - center).norm() <= 1e-12 * met->radius() &&
                ball.radius < met->shells.back().radius,
            "scatterers ", std::min(met->place, place) + 1, " and ",
            std::max(met->place, place) + 1,
            " touch or overlap: balls must be disjoint or have one centre; describe such a scene "
            "as a Medium");
    met->shells.push_back(shell_of(ball, k));
  }
  return bodies;
}

/// One body's series, up to some degree.
class BallSeries {
public:
  BallSeries(const Body& body, Complex k, Index highest)
      : body_(body), k_(k), highest_(highest), degrees_(harmonic_degrees(3, highest)),
        surface_(k * body.radius(), highest, 3),
        response_(surface_response(body.shells, surface_)) {}

  Index size() const { return length(degrees_); }

  /// (antenna, harmonic): what each antenna receives of each wave on the surface. With a `sense` of
  /// -1, far antennas look the other way.
  ComplexMatrix received(const Ports& antennas, double sense) const {
    if (!antennas.far) return waves_at(antennas.coordinates);
    const Matrix headings = sense * antennas.coordinates;
    ComplexVector radial = surface_.inverse_outgoing();
    for (Index n = 0; n <= highest_; ++n) radial(n) *= 4 * pi / k_ * cis(-pi / 2 * as_real(n + 1));
    const ComplexVector shifts = (headings * body_.center.transpose()).unaryExpr([&](double lead) {
      return wave_factor(-k_ * lead);
    });
    return shifts.asDiagonal() * harmonics_at(headings, highest_) * radial(degrees_).asDiagonal();
  }

  /// (harmonic, source): the waves that each source raises on the surface, by reciprocity.
  ComplexMatrix raised_by(const Ports& sources) const {
    const ComplexVector factors = imaginary_unit * k_ * response_.cwiseProduct(surface_.products);
    return factors(degrees_).asDiagonal() * received(sources, -1).transpose();
  }

  /// The same for the waves on the surface of another ball.
  ComplexMatrix raised_by(const BallSeries& other) const {
    const SphereRule rule(std::max(highest_, other.highest_) + 4);
    const ComplexMatrix projection =
        (rule.weights.asDiagonal() * harmonics_at(rule.vectors, highest_)).cast<Complex>();
    const auto on_sphere = [&](double radius) {
      return complex_product(projection,
                             other.waves_at((radius * rule.vectors).rowwise() + body_.center),
                             Form::adjoint_left);
    };
    // The values on two spheres give the regular expansion, even where j_n vanishes on one.
    const double shrunk = std::max(0.7, 1 - 1 / std::abs(surface_.z));
    const RadialWaves inner(shrunk * surface_.z, highest_, 3);
    const ComplexVector inner_share = inner.products.array() / surface_.products.array() *
                                      outgoing_decay(inner, surface_.z).array();
    const ComplexVector outer_weight = response_.array() / (1 + inner_share.array().abs2()),
                        inner_weight = outer_weight.cwiseProduct(inner_share.conjugate());
    return outer_weight(degrees_).asDiagonal() * on_sphere(body_.radius()) +
           inner_weight(degrees_).asDiagonal() * on_sphere(shrunk * body_.radius());
  }

private:
  ComplexMatrix waves_at(const Matrix& points) const {
    const Matrix offsets = points.rowwise() - body_.center;
    ComplexMatrix waves(points.rows(), size());
    parallel_blocks(points.rows(), 32, [&](Index first, Index count) {
      waves.middleRows(first, count) = harmonics_at(offsets.middleRows(first, count), highest_);
      for (Index row = first; row < first + count; ++row) {
        const ComplexVector decay = outgoing_decay(surface_, k_ * offsets.row(row).norm());
        waves.row(row).array() *= decay(degrees_).transpose().array();
      }
    });
    return waves;
  }

  const Body& body_;
  Complex k_;
  Index highest_;
  std::vector<Index> degrees_;
  RadialWaves surface_;
  ComplexVector response_;
};

ComplexMatrix samples_of(const std::vector<BallSeries>& balls, const Experiment& experiment) {
  std::vector<Index> first{0};
  for (const BallSeries& ball : balls) first.push_back(first.back() + ball.size());
  const Index waves = first.back();
  require_memory(32 * as_real(waves * (experiment.sources.count() + experiment.receivers.count())),
                 "the series for balls", "use fewer antennas or directions");
  ComplexMatrix raised(waves, experiment.sources.count()),
      received(experiment.receivers.count(), waves);
  for (Index i = 0; i < length(balls); ++i) {
    raised.middleRows(first[i], balls[i].size()) = balls[i].raised_by(experiment.sources);
    received.middleCols(first[i], balls[i].size()) = balls[i].received(experiment.receivers, 1);
  }
  if (balls.size() == 1) return complex_product(received, raised);
  ComplexMatrix system = ComplexMatrix::Identity(waves, waves);
  parallel_for(length(balls) * length(balls), [&](Index pair) {
    const Index to = pair / length(balls), from = pair % length(balls);
    if (to != from)
      system.block(first[to], first[from], balls[to].size(), balls[from].size()) =
          -balls[to].raised_by(balls[from]);
  });
  return complex_product(received, ComplexLu(std::move(system)).solve(std::move(raised)));
}

void require_antennas_outside(const std::vector<Body>& bodies, const Experiment& experiment) {
  const Matrix places = near_places(experiment);
  for (const Body& body : bodies)
    require(places.rows() == 0 ||
                (places.rowwise() - body.center).rowwise().norm().minCoeff() > body.radius(),
            "an antenna stands inside a scatterer, or on it");
}

/// With so many degrees past each body's turning point. Empty if that passes the limits.
std::vector<BallSeries> series_for(const std::vector<Body>& bodies, Complex k, Index extra) {
  std::vector<BallSeries> balls;
  Index waves = 0;
  for (const Body& body : bodies) {
    const double size = std::abs(k) * body.radius();
    const Index degree = ceil_index(size + 3 * std::cbrt(size)) - 1 + extra;
    if (degree > max_degree) return {};
    waves += balls.emplace_back(body, k, degree).size();
    if (bodies.size() > 1 && waves > max_coupled_waves) return {};
  }
  return balls;
}

/// Raises the degrees until two series agree.
ComplexMatrix converge(const std::vector<Ball>& scene, const Experiment& experiment,
                       double tolerance) {
  require_experiment(experiment);
  require(experiment.dimension() == 3, "balls are 3D, but the directions or antennas are 2D");
  require_tolerance(tolerance);
  const std::vector<Body> bodies = bodies_of(scene, experiment.k);
  require_antennas_outside(bodies, experiment);
  if (bodies.empty())
    return ComplexMatrix::Zero(experiment.receivers.count(), experiment.sources.count());
  const std::string limits =
      message("the limits of degree ", max_degree, " and ", max_coupled_waves, " coupled waves");
  ComplexMatrix previous;
  double error = 1;
  for (Index extra = first_extra;; extra += degree_step) {
    const std::vector<BallSeries> balls = series_for(bodies, experiment.k, extra);
    if (balls.empty()) break;
    report_progress("spherical waves", std::log(error) / std::log(tolerance));
    ComplexMatrix samples = samples_of(balls, experiment);
    if (previous.size() > 0) {
      const double change = (samples - previous).cwiseAbs().maxCoeff(),
                   size = samples.cwiseAbs().maxCoeff();
      if (change <= tolerance * size) return samples;
      error = change / size;
    }
    previous = std::move(samples);
  }
  require(previous.size() > 0, "the balls are too large or too many for ", limits,
          ": use a Medium");
  throw SolverError(message("the tolerance ", tolerance, " was not reached within ", limits,
                            ": the error is about ", significant(error, 1),
                            ". Raise the tolerance"));
}

} // namespace

FarField simulate_balls(const std::vector<Ball>& scene, double k, const Directions& directions,
                        const BallSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  return {k, directions,
          converge(scene, far_experiment(k, directions, Polarization::tm), settings.tolerance)};
}

Measurement simulate_balls(const std::vector<Ball>& scene, Complex k, const Ports& sources,
                           const Ports& receivers, const BallSettings& settings,
                           const Progress& progress) {
  const ProgressScope scope(progress);
  const Experiment experiment{k, sources, receivers};
  return simulated_measurement(experiment, converge(scene, experiment, settings.tolerance));
}

} // namespace monoscat
