#include "experiment/experiment.hpp"
#include "forward/volume/illumination.hpp"
#include "forward/volume/subdivision.hpp"
#include "forward/volume/volume_solver.hpp"
#include "geometry/image_tools.hpp"
#include "geometry/resampling.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"

#include <optional>

namespace monoscat {
namespace {

/// With so many cells a wavelength only a sharp resonance is still off, and chasing that is the
/// caller's choice.
constexpr double last_resolution = 60;
/// The error falls at least as the square of the cells' width. This aims below the target, but
/// takes no long stride on a rough estimate.
constexpr double stride_margin = 1.1, longest_stride = 3;
/// For finite elements it falls more slowly, since the field is singular at the corners of pixels.
constexpr double element_order = 1.5;
/// With so many cells a wavelength, cubics between them miss a field by under 1%.
constexpr double interpolating_resolution = 9;
/// The residual of a solve that serves only an estimate of the error.
constexpr double estimating_tolerance = 0.01;

/// The grid may hold antennas, but only in empty pixels with empty neighbours.
void require_clear_of_antennas(const Medium& medium, const Experiment& experiment) {
  const Grid& grid = medium.grid;
  if (!holds_antenna(grid, experiment)) return;
  Vector filled = medium.contrast.cwiseAbs();
  if (const Vector excess = excess_density_of(medium); excess.size() > 0)
    filled += excess.cwiseAbs();
  filled = dilate(grid, filled);
  const Matrix places = near_places(experiment);
  for (const auto place : places.rowwise()) {
    const Index cell = cell_at(grid, {place(0), place(1), grid.dimension() == 3 ? place(2) : 0});
    require(cell < 0 || filled(cell) == 0, "an antenna stands inside the region of the medium, in "
                                           "a pixel that is not empty or beside one");
  }
}

void require_medium(const Medium& medium, const Experiment& experiment,
                    const VolumeSettings& settings) {
  require_experiment(experiment);
  const Grid& grid = medium.grid;
  require(grid.dimension() == experiment.dimension(), "the medium is ", grid.dimension(),
          "D, but the directions or antennas are ", experiment.dimension(), "D");
  require_image(medium.contrast, grid.size(), "the contrast");
  require_contrast(medium.contrast.real().minCoeff(), "the contrast");
  for (const Complex q : medium.contrast) require_passive(q, experiment.k, "the contrast");
  if (medium.density.size() > 0) {
    require_image(medium.density, grid.size(), "the density");
    for (const double density : {medium.density.minCoeff(), medium.density.maxCoeff()})
      require_density(density, experiment);
  }
  require_clear_of_antennas(medium, experiment);
  require_tolerance(settings.tolerance);
  const double points = settings.points_per_wavelength;
  require(points == 0 || (std::isfinite(points) && points >= least_points_per_wavelength),
          "points_per_wavelength must be at least ", least_points_per_wavelength, ", got ", points);
}

bool fits_limits(const Subdivision& cells, const ModelledExperiment& experiment) {
  return cells.count() <= Grid::max_size && cells.bytes(experiment) <= allowed_bytes();
}

Filling filling_of(const Medium& medium, const Subdivision& cells) {
  ComplexVector contrast = cells.to_cells(medium.contrast.real());
  contrast.imag() = cells.to_cells(medium.contrast.imag());
  const Vector excess = excess_density_of(medium);
  return {contrast, {}, excess.size() > 0 ? cells.to_cells(excess) : Vector()};
}

/// A medium, solved on one subdivision.
struct Solved {
  Solved(Medium given, ModelledExperiment setup, Subdivision subdivision, double residual)
      : medium(std::move(given)), experiment(std::move(setup)), tolerance(residual),
        cells(std::move(subdivision)), solver(cells.grid(), experiment, tolerance),
        scattering(solver, filling_of(medium, cells)) {}

  /// To the real part of the contrast.
  Sensitivity sensitivity(const Cells& chosen) const {
    require_memory(48 * as_real(length(chosen) * sites_for(experiment) * scattering.wave_count()),
                   "the derivative", "use fewer pixels or directions");
    report_progress("volume derivative", 0);
    Sensitivity result = scattering.sensitivity(chosen);
    result.rates.conservativeResize(Eigen::NoChange, 1);
    return result;
  }

  ComplexMatrix derivative(const Vector& on_cells) const {
    const Cells changed = nonzero_cells(on_cells);
    return sensitivity(changed).apply(on_cells(changed));
  }

  ComplexMatrix error_by_derivative() const {
    const ComplexVector correction =
        cell_correction(solver.grid(), experiment.k, scattering.filling().contrast);
    const Cells changed = nonzero_cells(correction.cwiseAbs());
    Sensitivity along = sensitivity(changed);
    along.rates = correction(changed);
    return along.apply(Vector::Ones(length(changed)));
  }

  /// By Richardson's rule, from wider cells or, if these are the pixels, from narrower ones.
  ComplexMatrix error_by_comparison() const {
    const double present = cells.points_per_wavelength();
    Subdivision other(medium, experiment.k, 0.45 * present);
    if (other.points_per_wavelength() > 0.8 * present) other = {medium, experiment.k, 2 * present};
    require(
        fits_limits(other, experiment),
        "the error estimate for TE waves or a density needs cells half as wide, which are past the "
        "size limits: set points_per_wavelength, and do without it");
    return (Solved(medium, experiment, other, tolerance).scattering.samples() -
            scattering.samples()) /
           (std::pow(present / other.points_per_wavelength(), element_order) - 1);
  }

  double estimate_error() const {
    if (scattering.is_empty()) return 0;
    return (needs_elements(experiment) ? error_by_comparison() : error_by_derivative())
               .stableNorm() /
           scattering.samples().stableNorm();
  }

  Medium medium;
  ModelledExperiment experiment;
  double tolerance;
  Subdivision cells;
  VolumeSolver solver;
  Scattering scattering;
  /// Set where it chose the cells.
  std::optional<double> error;
};

std::unique_ptr<const Solved> solve_finely(const Medium& medium, ModelledExperiment experiment,
                                           const VolumeSettings& settings,
                                           double target = VolumeSettings::default_error,
                                           double least_resolution = first_resolution) {
  require_medium(medium, experiment, settings);
  experiment.with_density = excess_density_of(medium).size() > 0;
  const bool automatic = settings.points_per_wavelength == 0;
  const double asked = automatic ? least_resolution : settings.points_per_wavelength;
  Subdivision cells(medium, experiment.k, asked);
  require(cells.count() <= Grid::max_size, "at ", asked,
          " points a wavelength, the medium needs more cells than the limit of ", Grid::max_size);
  require_memory(cells.bytes(experiment), "the volume solver",
                 "use fewer pixels, directions or points a wavelength");
  for (;;) {
    report_progress("volume equation", 0);
    auto solved = std::make_unique<Solved>(medium, experiment, cells, settings.tolerance);
    if (!automatic) return solved;
    const double error = solved->error.emplace(solved->estimate_error()),
                 present = cells.points_per_wavelength();
    if (!(error > target) || present >= last_resolution) return solved;
    const double stride = stride_margin * std::sqrt(error / target);
    cells = {medium, experiment.k,
             std::min(present * std::min(stride, longest_stride), last_resolution)};
    if (cells.points_per_wavelength() <= present || !fits_limits(cells, experiment)) return solved;
  }
}

std::vector<Doubt> judge_subdivision(const Solved& solved) {
  if (!solved.error || !(*solved.error > VolumeSettings::default_error)) return {};
  return {Doubt{
      doubt_codes::inaccurate_simulation,
      message(
          "the samples' error is about ", percent(*solved.error, 1), " at ",
          std::lround(solved.cells.points_per_wavelength()),
          " points a wavelength, where the subdivision stopped: the medium is close to a "
          "resonance, or to the size limits. Set points_per_wavelength to choose for yourself")}};
}

} // namespace

Illumination illuminate(const Medium& medium, const Experiment& experiment, double target,
                        const Matrix& points) {
  // The samples' error is of second order in the residual.
  const VolumeSettings settings{target / 2, 0, experiment.polarization};
  const auto solved = solve_finely(medium, experiment, settings, target,
                                   points.size() > 0 ? interpolating_resolution : first_resolution);
  Illumination result{solved->scattering.samples(), solved->error.value_or(target)};
  if (points.size() > 0)
    result.fields = interpolate_cubic(solved->solver.grid(), points, [&](const Cells& cells) {
      require_memory(48 * as_real(length(cells) * experiment.sources.count()), "its fields",
                     "use fewer pixels or directions");
      return solved->scattering.source_fields(cells);
    });
  return result;
}

std::optional<double> error_of_elements(const Medium& medium, const Experiment& experiment,
                                        double points_per_wavelength) {
  const Subdivision cells(medium, experiment.k, points_per_wavelength),
      halved(medium, experiment.k, 2 * points_per_wavelength);
  if (!fits_limits(halved, experiment)) return std::nullopt;
  try {
    return Solved(medium, experiment, cells, estimating_tolerance).estimate_error();
  } catch (const SolverError&) {
    return infinity; // Finer cells find a resonance that these do not.
  }
}

struct VolumeSolution::State {
  std::unique_ptr<const Solved> solved;
  FarField far_field;
};

VolumeSolution::VolumeSolution(const Medium& medium, double k, const Directions& directions,
                               const VolumeSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  auto solved =
      solve_finely(medium, far_experiment(k, directions, settings.polarization), settings);
  FarField far_field(k, directions, solved->scattering.samples(), 0.0, settings.polarization,
                     judge_subdivision(*solved));
  state_ = std::make_shared<const State>(State{std::move(solved), std::move(far_field)});
}

const FarField& VolumeSolution::far_field() const { return state_->far_field; }

double VolumeSolution::error_estimate(const Progress& progress) const {
  const ProgressScope scope(progress);
  const Solved& solved = *state_->solved;
  return solved.error ? *solved.error : solved.estimate_error();
}

double VolumeSolution::points_per_wavelength() const {
  return state_->solved->cells.points_per_wavelength();
}

ComplexMatrix VolumeSolution::derivative(const Vector& change, const Progress& progress) const {
  const ProgressScope scope(progress);
  const Solved& solved = *state_->solved;
  require_image(change, solved.medium.grid.size(), "the change of contrast");
  return solved.derivative(solved.cells.to_cells(change));
}

Vector VolumeSolution::adjoint(const ComplexMatrix& samples, const Progress& progress) const {
  const ProgressScope scope(progress);
  const Solved& solved = *state_->solved;
  require_square(samples, far_field().directions().size(), "the samples");
  return solved.cells.to_pixels(
      solved.sensitivity(all_cells(solved.solver.grid())).adjoint(samples));
}

FarField simulate(const Medium& medium, double k, const Directions& directions,
                  const VolumeSettings& settings, const Progress& progress) {
  return VolumeSolution(medium, k, directions, settings, progress).far_field();
}

VolumeSamples solve_medium(const Medium& medium, Complex k, const Ports& sources,
                           const Ports& receivers, const VolumeSettings& settings,
                           const Progress& progress) {
  const ProgressScope scope(progress);
  const Experiment experiment{k, sources, receivers, settings.polarization};
  const auto solved = solve_finely(medium, experiment, settings);
  Measurement data = simulated_measurement(experiment, solved->scattering.samples());
  data.doubts = judge_subdivision(*solved);
  return {data, solved->error, solved->cells.points_per_wavelength()};
}

Measurement simulate(const Medium& medium, Complex k, const Ports& sources, const Ports& receivers,
                     const VolumeSettings& settings, const Progress& progress) {
  return solve_medium(medium, k, sources, receivers, settings, progress).measurement;
}

} // namespace monoscat
