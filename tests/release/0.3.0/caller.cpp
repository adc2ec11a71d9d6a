// A program written against release 0.3.0. It uses the names that this release added, and must
// never be edited.
#include <cmath>
#include <iostream>
#include <monoscat/data/materials.hpp>
#include <monoscat/data/rig.hpp>
#include <monoscat/data/sinogram.hpp>
#include <monoscat/forward/balls.hpp>
#include <monoscat/forward/operator.hpp>
#include <monoscat/inverse/probe.hpp>
#include <monoscat/monoscat.hpp>

namespace ms = monoscat;

// NOLINTBEGIN(bugprone-unchecked-optional-access)

namespace {

using Scene = std::vector<ms::Scatterer>;

int failures = 0;

void expect(bool holds, int line) {
  if (!holds) std::cerr << "failed at line " << line << '\n';
  failures += holds ? 0 : 1;
}
#define EXPECT(condition) expect(condition, __LINE__)

void codes() {
#define CODE(name) EXPECT(ms::doubt_codes::name == std::string(#name))
  CODE(direct_wave);
  CODE(antenna_errors);
  CODE(image_undetermined);
  CODE(time_limit_reached);
  CODE(phase_near_cycle);
  CODE(traces_wrapped);
  CODE(traces_clipped);
  CODE(traces_cut);
  CODE(no_signal);
}

void memory() {
  ms::set_memory_limit(3);
  EXPECT(ms::memory_limit() == 3);
  ms::set_memory_limit(0);
}

void materials() {
  ms::Dielectric tissue{8, 0.7, 45, 1e-11};
  EXPECT(tissue.wave_number(1e9).imag() > 0);
  tissue.permittivity = 4;
  tissue.conductivity = tissue.debye_strength = tissue.debye_time = 0;
  EXPECT(std::abs(tissue.wave_number(1e9) - 41.917) < 1e-3);
  const ms::Fluid water{1500, 0};
  EXPECT(std::abs(water.wave_number(water.speed) - 6.2832) < 1e-3 && water.attenuation == 0);
}

void polygons(const ms::Directions& rule) {
  ms::Matrix points(4, 2);
  points << -0.5, -0.5, 0.5, -0.5, 0.5, 0.5, -0.5, 0.5;
  ms::Scatterer square{ms::Curve::polygon(points), 1, 0, false, 1.2};
  EXPECT(square.shape.corners().size() == 4 && square.shape.doubts().empty());
  EXPECT(ms::energy_excess(ms::simulate(Scene{square}, 1, rule, {1e-3})).norm() < 1e-2);
  square.density = 1;
  EXPECT(ms::total_field({square}, 1, rule, points, {1e-2}).allFinite());
  const Scene brine{{ms::Curve::disk({0, 0}, 1), 0, 100}};
  EXPECT(ms::energy_excess(ms::simulate(brine, 1, rule, {1e-4})).minCoeff() < 0);
}

void balls() {
  const ms::Directions rule = ms::Directions::gauss_sphere(3);
  ms::Ball core{{0.4, 0, 0}, 0.1, 0, 0, true};
  const std::vector<ms::Ball> scene{{{0.4, 0, 0}, 0.3, 1}, core, {{-0.4, 0, 0}, 0.2, -0.5}};
  EXPECT(ms::energy_excess(ms::simulate_balls(scene, 1, rule, {1e-4})).norm() < 1e-3);
  core.conductor = false;
  core.center = {0, 0, 0};
  core.radius = core.contrast = core.absorption = 0.5;
  ms::BallSettings settings;
  settings.tolerance = 1e-6;
  const ms::Antennas shell{false, 3 * rule.vectors(), {}};
  const ms::Measurement near = ms::simulate_balls({core}, {1, 0.1}, shell, shell, settings);
  EXPECT(near.values.isApprox(near.values.transpose()));
}

void media(const ms::Measurement& data, const ms::Grid& grid, const ms::Directions& rule) {
  ms::Medium medium{grid, ms::Vector::Constant(grid.size(), 0.1)};
  EXPECT(ms::VolumeSolution(medium, 1, rule).doubts().empty());
  medium.density = ms::Vector::Constant(grid.size(), 1.1);
  EXPECT(ms::solve_medium(medium, 1, data.sources, data.receivers, {1e-4, 8}).doubts.empty());

  ms::OperatorSettings settings{1, 1e-4};
  settings.subdivisions = 2;
  settings.tolerance = 1e-6;
  const ms::Operator scatter(grid, {data}, settings);
  const ms::ComplexVector contrast = ms::ComplexVector::Constant(scatter.grid().size(), 0.1);
  const ms::LinearizedOperator at = scatter.linearize(contrast);
  EXPECT(scatter(contrast)[0].isApprox(at.samples()[0], 1e-4));
  const std::vector<ms::ComplexMatrix> change = at.apply(contrast);
  EXPECT(std::abs(contrast.dot(at.adjoint(change)) / change[0].squaredNorm() - 1.0) < 1e-4);
  EXPECT(at.points_per_wavelength() > 4 && at.doubts().empty());
}

void sinograms(const Scene& scene) {
  const ms::FarField far = ms::simulate(scene, 2, ms::Directions::circle(24));
  ms::Sinogram layout{2, ms::Vector::LinSpaced(6, 0, 5), 1, 0, {}};
  layout.pixel = 0.8;
  layout.distance = 1;
  const ms::Sinogram sinogram = ms::sinogram_of(far, layout, 32);
  EXPECT(sinogram.k == 2 && sinogram.values.cols() == sinogram.angles.size());
  EXPECT(!ms::far_field_samples(sinogram).focus_known);
}

void rigs(const Scene& scene, const ms::Measurement& stated, const ms::Grid& grid) {
  ms::RigErrors errors{0.2, 0, 0, 1};
  errors.gain = 0.3;
  errors.position = errors.directivity = 0;
  errors.seed = 2;
  const ms::Rig rig = ms::with_errors(stated, errors);
  EXPECT(rig.k == stated.k && rig.source_gains == rig.receiver_gains);
  EXPECT(rig.sources.patterns.size() == rig.receivers.patterns.size());
  const ms::Measurement data =
      ms::as_recorded(stated, rig, ms::simulate(scene, rig.k, rig.sources, rig.receivers).values);
  EXPECT(data.calibration == ms::Calibration::antennas && data.reference_measured);
  EXPECT(data.reference.size() > 0 && !data.calibrator && data.calibrator_values.size() == 0);
  EXPECT(ms::with_calibration(data, ms::Calibration::reference).calibration !=
         ms::Calibration::none);
  EXPECT(!ms::subtract_direct_wave(stated).reference_measured);
  const ms::CheckReport report = ms::check(ms::with_relative_noise(data, 0.01), {grid});
  EXPECT(report.antennas && !report.notes.empty() && report.region.size() == 4);
  EXPECT(report.relative_noise > 0);
}

void probes(const Scene& scene, const ms::Grid& grid, const ms::Directions& rule) {
  const ms::FarField data = ms::simulate(scene, 2, rule).with_noise(0.01);
  ms::Settings settings;
  settings.q_min = 0.5;
  settings.method = ms::Method::probe;
  const ms::Result result = ms::reconstruct(data, grid, settings);
  EXPECT(result.image.isApprox(ms::probe(data, grid, 0.5)));
  EXPECT(ms::guaranteed_region(grid, result.fine_radii, 0.8).count() >= 32);
}

void fits(const Scene& scene, ms::Measurement data, const ms::Grid& grid) {
  data.wave_kind = ms::WaveKind::sound;
  data.frequency = 500;
  int steps = 0;
  ms::Settings settings;
  settings.method = ms::Method::refined;
  settings.q_min = 0.5;
  settings.start = ms::Vector::Zero(grid.size());
  settings.start_absorption = {};
  settings.start_conducting = {};
  settings.time_limit = 1e6;
  settings.magnitude_only = false;
  settings.on_misfit = [&](double) { ++steps; };
  settings.uncertainty = true;
  settings.seed = 1;
  const ms::Result result = ms::reconstruct({data}, grid, settings);
  EXPECT(steps > 0 && result.relative_noise > 0 && result.antennas.empty());
  EXPECT(result.speed.size() == grid.size() && result.attenuation.size() == grid.size());
  EXPECT(result.permittivity.size() + result.conductivity.size() == 0);

  const ms::Refinement& fit = *result.refinement;
  EXPECT(fit.q_min == 0.5 && !fit.both_signs && fit.band_contrast.size() + fit.density.size() == 0);
  const ms::Candidate& chosen = fit.candidates.front();
  EXPECT(chosen.status == "chosen" && !chosen.material.empty() && !chosen.start.empty());
  EXPECT(chosen.misfit < 0.1 && std::isfinite(chosen.score) && chosen.seconds >= 0);
  const ms::Uncertainty& bars = *fit.uncertainty;
  EXPECT(bars.error_bound < 1 && bars.image_std.size() == bars.support_probability.size());
  EXPECT(bars.speed_std.size() == bars.attenuation_std.size() && bars.density_std.size() == 0);
  EXPECT(bars.permittivity_std.size() + bars.conductivity_std.size() == 0);

  ms::RefineSettings own;
  own.start_absorption = {};
  own.start_conducting = {};
  own.time_limit = 1;
  own.uncertainty = true;
  own.seed = 1;

  ms::Settings change;
  change.q_min = 0.5;
  change.known = ms::KnownObject::across_band({data.k, 9}, {scene, Scene{}});
  data.wave_kind = ms::WaveKind::electromagnetic;
  data.frequency = 1e8;
  EXPECT(!ms::reconstruct({data}, grid, change).support.any());
  EXPECT(ms::Measurement().wave_kind == ms::WaveKind::unspecified);
}

} // namespace

int main() try {
  const ms::Directions rule = ms::Directions::circle(12);
  const ms::Antennas ring{false, 3 * rule.vectors(), {}, {}};
  const ms::Grid grid({-1, 1, -1, 1}, 8);
  const Scene scene{{ms::Curve::disk({0, 0}, 0.8), 0.5}};
  const ms::Measurement data = ms::with_relative_noise(ms::simulate(scene, 2, ring, ring), 0.01, 1);
  codes();
  memory();
  materials();
  polygons(rule);
  balls();
  media(data, grid, rule);
  sinograms(scene);
  rigs(scene, data, grid);
  probes(scene, grid, rule);
  fits(scene, data, grid);
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
// NOLINTEND(bugprone-unchecked-optional-access)
