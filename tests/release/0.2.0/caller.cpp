// A program written against release 0.2.0. It uses the names that this release added. It is
// edited only by the upgrade steps of CHANGELOG.md.
#include <cmath>
#include <iostream>
#include <monoscat/data/check.hpp>
#include <monoscat/data/completion.hpp>
#include <monoscat/data/conventions.hpp>
#include <monoscat/data/reference.hpp>
#include <monoscat/doubt.hpp>
#include <monoscat/forward/known.hpp>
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
  CODE(wrong_convention);
  CODE(samples_unexplained);
  CODE(not_reciprocal);
  CODE(energy_not_conserved);
  CODE(absorbing_scatterer);
  CODE(noise_level_contradicted);
  CODE(scatterer_undersampled);
  CODE(limited_aperture);
  CODE(convention_unconfirmed);
  CODE(polarization_assumed);
  CODE(bad_samples);
  CODE(real_samples);
  CODE(ignored_argument);
  CODE(outside_region);
  CODE(region_undersampled);
  CODE(sign_contradicted);
  CODE(region_unresolved);
  CODE(outside_theory);
  CODE(baseline_mismatch);
  CODE(change_too_large);
  CODE(inaccurate_solver);
  CODE(poor_linear_fit);
  CODE(noisy_indicator);
  CODE(poor_fit);
  CODE(extreme_values);
  CODE(rival_fit);
  CODE(unstable_fit);
  CODE(contrast_below_q_min);
  CODE(both_signs_needed);
  CODE(collapsed_fit);
  CODE(empty_support);
  CODE(factor_undetermined);
  CODE(repeated_angle_dropped);
  CODE(angles_assumed);
  CODE(curve_smoothed);
  CODE(curve_open);
  CODE(unfinished_line);
  CODE(inaccurate_simulation);
  CODE(cases_failed);
  CODE(unrecorded);
}

void forward(const ms::Directions& rule, const ms::Antennas& ring) {
  const ms::Polarization te = ms::Polarization::te;
  const Scene metal{{ms::Curve::disk({0, 0}, 0.5), 1, 0, true}};
  EXPECT(metal[0].conductor && metal[0].absorption == 0);
  const ms::NystromSettings boundary{1e-6, 3000, te};
  const ms::FarField far = ms::simulate(metal, 1, rule, boundary);
  EXPECT(far.polarization() == boundary.polarization && far.given_noise_level() == 0.0);
  EXPECT(!ms::FarField(1, rule, far.u_inf(), std::nullopt, te).given_noise_level());
  const ms::Measurement near = ms::simulate(metal, {1, 0.1}, ring, ring, boundary, {});
  EXPECT(near.attenuation == 0.1 && near.polarization == te && near.polarization_known);

  const ms::Medium medium{ms::Grid({0, 1, 0, 1}, 2), ms::Vector::Ones(4), ms::Vector::Ones(4)};
  const ms::VolumeSettings volume{1e-6, 0, ms::Polarization::tm};
  EXPECT(medium.absorption.size() == 4 && volume.polarization != te);
  const ms::VolumeSolution solution(medium, 1, rule, volume);
  EXPECT(solution.error_estimate() <= ms::VolumeSettings::default_error);
  EXPECT(solution.points_per_wavelength() > 0);
  const ms::VolumeSamples samples = ms::solve_medium(medium, 1, ring, ring, volume, {});
  EXPECT(samples.error_estimate && samples.points_per_wavelength > 0);
  EXPECT(samples.measurement.values.isApprox(ms::simulate(medium, 1, ring, ring, volume).values));
}

void samples(const ms::Measurement& data, const ms::Grid& grid, const ms::Directions& rule) {
  EXPECT(!data.noise_level && data.systematic_error == 0 && data.factor_known);
  ms::Measurement kept = data;
  kept.keep_bad_samples = kept.convention_known = true;
  const ms::CheckReport report = ms::check(kept, ms::CheckSettings{grid, 1}, {});
  EXPECT(report.missing == 0 && *report.reciprocity_defect < 0.1 && report.unitarity_defect < 0.1);
  EXPECT(*report.completion_misfit < 0.1 && report.estimated_noise_level > 0 && report.radius > 0);
  EXPECT(report.enough_directions && report.required_directions > 0 && report.doubts.empty());
  EXPECT(!ms::MaskMatrix(report.bad_samples).any() && report.far_field.k() == data.k);
  const ms::Completion whole = ms::complete(data, ms::CompletionSettings{grid, rule}, {});
  EXPECT(whole.far_field.u_inf().rows() == 12 && whole.misfit < 0.1 && whole.sample_noise > 0);

  const ms::Conventions theirs{true, ms::Normalization::native, 2, false, false, false, false, 0};
  EXPECT(theirs.conjugate && theirs.scale == 2.0 && theirs.receiver_offset_degrees == 0);
  EXPECT(!theirs.source_positions && !theirs.relative_receivers);
  EXPECT(!theirs.clockwise_receivers && !theirs.clockwise_sources);
  EXPECT(theirs.normalization != ms::Normalization::colton_kress &&
         theirs.normalization != ms::Normalization::operator_matrix);
  EXPECT(ms::convert(data, theirs).values.isApprox(2 * data.values.conjugate()));
  EXPECT(ms::subtract_reference(data, data.values).values.isZero());
  EXPECT(std::abs(ms::calibrate_by_reference(data, data.values).values(0, 1)) < 1e-12);
}

void images(const std::vector<ms::Measurement>& data, const ms::Grid& grid) {
  ms::Settings settings;
  settings.method = ms::Method::monotonicity;
  settings.q_min = -0.5;
  settings.pixels = {6, 5};
  std::vector<ms::Doubt> heard;
  settings.on_doubt = [&](const ms::Doubt& doubt) { heard.push_back(doubt); };
  const ms::Result wrong = ms::reconstruct(data, settings, {});
  EXPECT(wrong.grid->size() == 30 && wrong.noise_level > 0 && wrong.alpha);
  EXPECT(!heard.empty() && heard[0].code == wrong.doubts[0].code && !heard[0].text.empty());
  EXPECT(wrong.completion_misfit && wrong.factors.empty() && wrong.convex->doubts.empty());

  settings = {};
  settings.q_min = 0.5;
  settings.method = ms::Method::refined;
  settings.both_signs = true;
  settings.absorbing = true;
  const ms::Result fit = ms::reconstruct(data, grid, settings, {});
  EXPECT(fit.absorption.size() == grid.size() && fit.conducting.size() == 0);
  const ms::SampleFit& samples = fit.sample_fits[0];
  EXPECT(samples.k == 2 && samples.attenuation == 0 && samples.data.isApprox(samples.model, 0.2));
  const ms::Refinement& refinement = *fit.refinement;
  EXPECT(refinement.absorption == fit.absorption && refinement.conducting.size() == 0);
  EXPECT(refinement.sample_fits.size() == 1 && refinement.doubts.size() <= fit.doubts.size());
  EXPECT(!ms::RefineSettings{}.both_signs && !ms::RefineSettings{}.absorbing);
}

void flaws(const Scene& sound, const ms::Measurement& baseline, const ms::Grid& grid,
           const ms::Directions& rule) {
  Scene flawed = sound;
  flawed.push_back({ms::Curve::disk({0.25, 0.25}, 0.3), 1});
  const std::vector<ms::Measurement> data{
      ms::simulate(flawed, 2, baseline.sources, baseline.receivers)};
  const ms::Plan plan(2, rule, grid, ms::PlanSettings{ms::KnownObject(sound), 9}, {});
  EXPECT(plan.order() == 9 && plan.densities().cols() == 9);
  EXPECT(plan.settings().known && plan.settings().modes == 9);
  ms::Settings settings;
  settings.q_min = 0.5;
  settings.baseline = {baseline};
  EXPECT(ms::reconstruct(data, plan, settings, {}).support.any());
  EXPECT(ms::convex_program_of_samples(data[0], plan, settings, {}).linearized.rows() == 9);

  settings.known = ms::KnownObject(ms::Medium{grid, ms::Vector::Zero(grid.size())});
  settings.modes = ms::automatic_modes;
  const ms::Result unchanged = ms::reconstruct(settings.baseline, grid, settings);
  EXPECT(!unchanged.support.any() && !unchanged.notes.empty() && unchanged.modes);
}

} // namespace

int main() try {
  const ms::Directions rule = ms::Directions::circle(12);
  const ms::Antennas ring{false, 3 * rule.vectors(), {}};
  const ms::Grid grid({-1, 1, -1, 1}, 8);
  const Scene scene{{ms::Curve::disk({0, 0}, 0.8), 0.5}};
  const ms::Measurement data = ms::with_relative_noise(ms::simulate(scene, 2, ring, ring), 0.01, 1);
  codes();
  forward(rule, ring);
  samples(data, grid, rule);
  images({data}, grid);
  flaws(scene, data, grid, rule);
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
// NOLINTEND(bugprone-unchecked-optional-access)
