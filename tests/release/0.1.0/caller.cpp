// A program written against release 0.1.0. It uses every public name. It is edited only by the
// upgrade steps of CHANGELOG.md.
#include <cmath>
#include <iostream>
#include <monoscat/data/far_field.hpp>
#include <monoscat/data/identities.hpp>
#include <monoscat/data/measurement.hpp>
#include <monoscat/forward/nystrom.hpp>
#include <monoscat/forward/volume.hpp>
#include <monoscat/geometry/curve.hpp>
#include <monoscat/geometry/directions.hpp>
#include <monoscat/geometry/grid.hpp>
#include <monoscat/inverse/baselines.hpp>
#include <monoscat/inverse/bounds.hpp>
#include <monoscat/inverse/convex.hpp>
#include <monoscat/inverse/linearization.hpp>
#include <monoscat/inverse/plan.hpp>
#include <monoscat/inverse/reconstruct.hpp>
#include <monoscat/inverse/refine.hpp>
#include <monoscat/monoscat.hpp>
#include <monoscat/runtime.hpp>
#include <monoscat/types.hpp>

namespace ms = monoscat;

// NOLINTBEGIN(bugprone-unchecked-optional-access)

namespace {

int failures = 0;

void expect(bool holds, int line) {
  if (!holds) std::cerr << "failed at line " << line << '\n';
  failures += holds ? 0 : 1;
}
#define EXPECT(condition) expect(condition, __LINE__)

template <class Error, class Call> bool throws(const Call& call) {
  try {
    call();
  } catch (const Error&) {
    return true;
  }
  return false;
}

bool near(double a, double b) { return std::abs(a - b) < 1e-6 * (1 + std::abs(b)); }

void geometry(const ms::Grid& grid) {
  EXPECT(grid.dimension() == 2 && grid.region().size() == 4 && grid.pixels(1) == 9);
  EXPECT(grid.size() < ms::Grid::max_size && grid.index(grid.position(17)) == 17);
  EXPECT(near(grid.extent(0), grid.upper(0) - grid.lower(0)) && near(grid.radius(), 2.5));
  EXPECT(near(grid.pixel_volume(), grid.spacing(0) * grid.spacing(1)));
  EXPECT(near(grid.centers(1)(4), 0) && ms::Grid({0, 1, 0, 1, 0, 1}, 2).size() == 8);

  const ms::ComplexVector outline = ms::Curve::star({1, 0}, 1, 3, 0.2, 0).sample(24, 0);
  ms::Matrix points(24, 2);
  points << outline.real(), outline.imag();
  const ms::Curve curve = ms::Curve::from_points(points);
  EXPECT(curve.degree() < ms::Curve::max_points && curve.deviation() == 0);
  EXPECT(near(curve.center().real(), 1) && near(curve.radius(), 1.2));
  EXPECT(near(ms::Curve::ellipse({0, 0}, 2, 1, 0).at(0, 1).imag(), 1));
  EXPECT(near(ms::Curve::kite({0, 0}, 2, 0).at(0).real(), 2));
}

void forward(const std::vector<ms::Scatterer>& scene, const ms::Directions& rule) {
  EXPECT(scene[0].shape.radius() < scene[0].contrast && rule.size() < ms::Directions::max_size);
  const ms::NystromSettings settings{1e-8, 500};
  EXPECT(settings.tolerance == 1e-8 && settings.max_nodes == 500);
  const ms::NystromSolution solution = ms::solve_nystrom(scene, 1, rule, settings, {});
  EXPECT(solution.nodes.size() == 1 && solution.error_estimate < 1e-8);
  EXPECT(ms::energy_excess(solution.far_field).norm() < 1e-8);
  EXPECT(ms::total_field(scene, 1, rule, ms::Matrix::Ones(3, 2), settings, {}).rows() == 3);

  const ms::Medium medium{ms::Grid({0, 1, 0, 1}, 3), ms::Vector::Ones(9)};
  const ms::VolumeSettings volume{1e-10, 20};
  EXPECT(volume.tolerance < volume.points_per_wavelength && medium.grid.size() == 9);
  const ms::VolumeSolution fields(medium, 1, rule, volume, {});
  EXPECT(fields.far_field().u_inf().isApprox(ms::simulate(medium, 1, rule, volume, {}).u_inf()));
  const ms::ComplexMatrix change = fields.derivative(medium.contrast, {});
  EXPECT(near(fields.adjoint(change, {}).sum(), change.squaredNorm()));
}

void stages(const ms::FarField& data, const ms::Plan& plan) {
  EXPECT(near(ms::unitarity_constant(1, 2), 0.0795774715) && ms::sign_evidence(data) > 0);
  EXPECT(ms::required_directions(1, 2.5, plan.directions().dimension()) == 5 && plan.k() == 1);
  const ms::Vector ones = ms::Vector::Ones(plan.grid().size());
  const ms::ComplexMatrix v = ms::linearize(data, ms::Linearization::born, 1);
  EXPECT(near(plan.adjoint(v).sum(), (plan.apply(ones) * v).trace().real()));
  EXPECT(plan.pixel_matrices({3})[0] == plan.pixel_matrix(3));
  const ms::CompressedMap map = plan.compressed_map({});
  EXPECT(map.coordinates.cols() == static_cast<ms::Index>(map.basis.size()));

  const ms::Vector beta = ms::bounds(plan, v, 0.01, {});
  const ms::BoundDiagnostics diagnostics = ms::bound_diagnostics(plan, v, 0.01, 1, {});
  const ms::IntVector counts = diagnostics.counts;
  EXPECT(diagnostics.beta.isApprox(beta, 1e-8) && diagnostics.shifted_beta.size() == counts.size());
  EXPECT(ms::relative_error(ms::tikhonov(plan, v, 0.01, {}), ones) < 1);
  const ms::Mask support = ms::indicator_support(ms::factorization(plan, data, {}));
  EXPECT(support.any() && ms::iou(support, support) == 1);

  const ms::ConvexProgram program{plan, v, beta.cwiseMin(1), 0.01};
  const ms::ConvexSolution solution = ms::solve(program, ms::ConvexSettings{1e-6, 100}, {});
  EXPECT(solution.gap <= 1e-6 && solution.iterations > 0 && solution.operations > 0);
  EXPECT(near(ms::objective(program, solution.image), solution.objective));
  EXPECT(ms::certify(program, ones, v, v).lower_bound <= solution.objective);

  ms::Settings settings;
  settings.q_min = 1;
  const auto build = &ms::convex_program;
  const ms::ConvexProgram built = build(data, plan, settings, {});
  EXPECT(built.upper == program.upper && built.linearized == v && built.alpha == 0.01);
  EXPECT(built.plan.k() == 1);
}

void methods(const ms::FarField& data, const ms::Plan& plan) {
  ms::Settings settings{1, ms::Method::bounds, ms::Linearization::born, {}, 2.0, {}, {}, {}, {},
                        {}};
  for (const ms::Method method : {ms::Method::bounds, ms::Method::factorization,
                                  ms::Method::tikhonov, ms::Method::monotonicity}) {
    settings.method = method;
    const ms::Result result = ms::reconstruct(data, plan.grid(), settings);
    const std::vector<std::string> warnings = result.warnings;
    EXPECT(warnings.empty() && result.support(plan.grid().index({6, 4, 0})));
  }
  settings.linearization = ms::Linearization::phase;
  settings.alpha = settings.radius;
  settings.solver = [](const ms::ConvexProgram& program) {
    return ms::ConvexSolution{program.upper, 7, 0, 1, 1, 0};
  };
  const ms::Result own = ms::reconstruct(data, plan, settings, {});
  EXPECT(own.convex->objective == 7 && own.image == own.beta.cwiseMin(1) && *own.misfit > 0);

  settings.solver = nullptr;
  settings.convex.tolerance = 1e-9;
  settings.convex.max_iterations = 1;
  EXPECT(throws<ms::SolverError>([&] { ms::reconstruct(data, plan, settings); }));
  EXPECT(ms::reconstruct(data, plan, {}).refinement.has_value());
  const ms::Progress stop = [](std::string_view, double) { return false; };
  EXPECT(throws<ms::Cancelled>([&] { ms::reconstruct(data, plan, settings, stop); }));
}

void refinement(const ms::FarField& data, const ms::Grid& grid) {
  const ms::Measurement whole = ms::to_measurement(data);
  const ms::Antennas antennas{whole.sources.far, whole.receivers.coordinates,
                              whole.sources.weights};
  ms::Measurement samples{whole.k, antennas, antennas, whole.values, whole.sample_noise, false};
  samples.values(0, 0) = ms::Complex(std::nan(""), 0);
  const ms::RefineSettings limits{1, 2.0, std::nullopt};
  const ms::Refinement fit = ms::refine({samples}, data, grid, limits, {});
  EXPECT(fit.converged && fit.warnings.empty() && fit.starts == 1 && !samples.calibrated);
  EXPECT(fit.misfit < 2 * fit.expected_misfit && fit.misfit == fit.misfit_history.tail(1)(0));
  EXPECT(fit.convex_image.size() == grid.size() && std::abs(fit.image.maxCoeff() - 1) < 0.2);

  ms::Settings settings;
  settings.q_min = limits.q_min;
  settings.method = ms::Method::refined;
  settings.q_max = limits.q_max;
  settings.start = limits.start;
  settings.measurements = {samples};
  EXPECT(ms::reconstruct(data, grid, settings).refinement->image == fit.image);
}

} // namespace

int main() try {
  ms::set_thread_count(2);
  ms::set_instruction_set(ms::available_instruction_sets().front());
  EXPECT(ms::thread_count() == 2 && ms::instruction_set() == "plain" && !ms::version().empty());

  const std::vector<ms::Scatterer> scene{{ms::Curve::disk({0.3, -0.2}, 0.8), 1}};
  const ms::Directions circle = ms::Directions::circle(12),
                       rule(circle.vectors(), circle.weights());
  const ms::FarField exact(1, rule, ms::simulate(scene, 1, rule, {}, {}).u_inf(), 0);
  const ms::FarField data = exact.with_noise(0.01, 1);
  EXPECT(exact.noise_level() == 0 && data.noise_level() == 0.01 && data.k() == 1);
  EXPECT(ms::FarField(1, data.directions(), data.u_inf(), 2).noise_level() == 2);
  EXPECT(near(ms::spectral_norm(data.operator_matrix() - exact.operator_matrix()), 0.01));

  const ms::Plan plan(1, rule, ms::Grid({-2, 2, -1.5, 1.5}, {12, 9}));
  geometry(plan.grid());
  forward(scene, rule);
  stages(data, plan);
  methods(data, plan);
  refinement(data, plan.grid());
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
// NOLINTEND(bugprone-unchecked-optional-access)
