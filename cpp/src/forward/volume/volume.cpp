#include "forward/volume/experiment.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <monoscat/forward/volume.hpp>

namespace monoscat {
namespace {

/// The solver's cells, and the pixel that each lies in.
struct Subdivision {
  Grid grid;
  Cells pixel_of;
};

Subdivision subdivide(const Medium& medium, double k, const Directions& directions,
                      const VolumeSettings& settings) {
  const Grid& grid = medium.grid;
  require_wave_number(k);
  require(grid.dimension() == directions.dimension(), "the medium is ", grid.dimension(),
          "D, but the directions are ", directions.dimension(), "D");
  require_image(medium.contrast, grid.size(), "the contrast");
  require_contrast(medium.contrast.minCoeff(), "the contrast");
  require_tolerance(settings.tolerance);
  require(std::isfinite(settings.points_per_wavelength) && settings.points_per_wavelength >= 4,
          "points_per_wavelength must be at least 4, got ", settings.points_per_wavelength);

  const double wavelength = 2 * pi / (k * std::sqrt(1 + std::max(medium.contrast.maxCoeff(), 0.0)));
  double widest = wavelength / settings.points_per_wavelength;
  // The quadrature wants cells that are not far from square.
  for (int axis = 0; axis < grid.dimension(); ++axis)
    widest = std::min(widest, 2 * grid.spacing(axis));
  std::array<Index, 3> cuts{1, 1, 1};
  std::vector<Index> counts;
  double total = 1;
  for (int axis = 0; axis < grid.dimension(); ++axis) {
    cuts[axis] = ceil_index(grid.spacing(axis) / widest);
    total *= as_real(cuts[axis]) * as_real(grid.pixels(axis));
    require(total <= Grid::max_size, "at ", settings.points_per_wavelength,
            " points a wavelength, the medium needs more cells than the limit of ", Grid::max_size);
    counts.push_back(cuts[axis] * grid.pixels(axis));
  }
  const double filled =
      total * as_real((medium.contrast.array() != 0).count()) / as_real(grid.size());
  require_memory(
      16 * (6 * filled * as_real(directions.size()) + std::ldexp(3 * total, grid.dimension())),
      "the volume solver", "use fewer pixels, directions or points a wavelength");

  Subdivision result{Grid(grid.region(), counts), {}};
  for (Index cell = 0; cell < result.grid.size(); ++cell) {
    const auto at = result.grid.position(cell);
    result.pixel_of.push_back(grid.index({at[0] / cuts[0], at[1] / cuts[1], at[2] / cuts[2]}));
  }
  return result;
}

Experiment far_field_experiment(const Grid& grid, double k, const Directions& directions) {
  const Antennas antennas{true, directions.vectors(), {}};
  report_progress("volume equation", 0);
  return {grid, k, antennas, antennas};
}

} // namespace

struct VolumeSolution::State {
  Index pixels;
  Cells pixel_of;
  Experiment experiment;
  Scattering scattering;
  FarField far_field;

  Sensitivity sensitivity(const Cells& cells) const {
    require_memory(80 * as_real(length(cells) * far_field.directions().size()), "the derivative",
                   "use fewer pixels or directions");
    report_progress("volume derivative", 0);
    return experiment.sensitivity(scattering, cells);
  }
};

VolumeSolution::VolumeSolution(const Medium& medium, double k, const Directions& directions,
                               const VolumeSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  Subdivision cells = subdivide(medium, k, directions, settings);
  Experiment experiment = far_field_experiment(cells.grid, k, directions);
  Scattering scattering = experiment.solve(medium.contrast(cells.pixel_of), settings.tolerance);
  FarField far_field(k, directions, scattering.samples);
  state_ = std::make_shared<const State>(State{medium.grid.size(), std::move(cells.pixel_of),
                                               std::move(experiment), std::move(scattering),
                                               std::move(far_field)});
}

const FarField& VolumeSolution::far_field() const { return state_->far_field; }

ComplexMatrix VolumeSolution::derivative(const Vector& change, const Progress& progress) const {
  const ProgressScope scope(progress);
  require_image(change, state_->pixels, "the change of contrast");
  const Vector on_cells = change(state_->pixel_of);
  const Cells changed = nonzero_cells(on_cells);
  return state_->sensitivity(changed).apply(on_cells(changed));
}

Vector VolumeSolution::adjoint(const ComplexMatrix& samples, const Progress& progress) const {
  const ProgressScope scope(progress);
  require_square(samples, far_field().directions().size(), "the samples");
  const Cells cells = nonzero_cells(Vector::Ones(length(state_->pixel_of)));
  const Vector on_cells = state_->sensitivity(cells).adjoint(samples);
  Vector on_pixels = Vector::Zero(state_->pixels);
  for (const Index cell : cells) on_pixels(state_->pixel_of[cell]) += on_cells(cell);
  return on_pixels;
}

FarField simulate(const Medium& medium, double k, const Directions& directions,
                  const VolumeSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  const Subdivision cells = subdivide(medium, k, directions, settings);
  const Experiment experiment = far_field_experiment(cells.grid, k, directions);
  return {k, directions,
          experiment.solve(medium.contrast(cells.pixel_of), settings.tolerance, false).samples};
}

} // namespace monoscat
