#include "forward/volume/cell_error.hpp"
#include "forward/volume/experiment.hpp"
#include "forward/volume/subdivision.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <optional>

namespace monoscat {
namespace {

/// Cells a wavelength. From the first on, the error estimate can be trusted. At the second only a
/// sharp resonance is still off, and chasing that is the caller's choice.
constexpr double first_resolution = 5, last_resolution = 60;
/// The error falls at least as the square of the cells' width. This aims below the target, but
/// takes no long stride on a rough estimate.
constexpr double stride_margin = 1.1, longest_stride = 3;

void require_medium(const Medium& medium, double k, const Directions& directions,
                    const VolumeSettings& settings) {
  const Grid& grid = medium.grid;
  require_wave_number(k);
  require(grid.dimension() == directions.dimension(), "the medium is ", grid.dimension(),
          "D, but the directions are ", directions.dimension(), "D");
  require_image(medium.contrast, grid.size(), "the contrast");
  require_contrast(medium.contrast.minCoeff(), "the contrast");
  require_tolerance(settings.tolerance);
  const double points = settings.points_per_wavelength;
  require(points == 0 || (std::isfinite(points) && points >= 4),
          "points_per_wavelength must be at least 4, got ", points);
}

/// Each direction is a source's wave, and its opposite a receiver's.
Index wave_count(const Directions& directions) {
  const Matrix& vectors = directions.vectors();
  Index count = vectors.rows();
  for (Index i = 0; i < vectors.rows(); ++i)
    if ((vectors.rowwise() + vectors.row(i)).rowwise().norm().minCoeff() >= 1e-13) ++count;
  return count;
}

} // namespace

struct VolumeSolution::State {
  State(const Medium& medium, double k, const Directions& directions, Subdivision subdivision,
        double tolerance)
      : pixels(medium.grid.size()), cells(std::move(subdivision)),
        experiment(cells.grid(), k, {true, directions.vectors(), {}},
                   {true, directions.vectors(), {}}, tolerance),
        contrast(cells.to_cells(medium.contrast)), scattering(experiment.solve(contrast)),
        far_field(k, directions, scattering.samples) {}

  ComplexMatrix derivative(const Vector& on_cells) const {
    const Cells changed = nonzero_cells(on_cells);
    return sensitivity(changed).apply(on_cells(changed));
  }

  Sensitivity sensitivity(const Cells& chosen) const {
    require_memory(48 * as_real(length(chosen) * scattering.currents.cols()), "the derivative",
                   "use fewer pixels or directions");
    report_progress("volume derivative", 0);
    return experiment.sensitivity(scattering, chosen);
  }

  double estimate_error() const {
    if (scattering.support.empty()) return 0;
    return derivative(cell_correction(experiment.grid(), far_field.k(), contrast)).stableNorm() /
           scattering.samples.stableNorm();
  }

  Index pixels;
  Subdivision cells;
  Experiment experiment;
  Vector contrast;
  Scattering scattering;
  FarField far_field;
  /// Set where it chose the cells.
  std::optional<double> error;
};

VolumeSolution::VolumeSolution(const Medium& medium, double k, const Directions& directions,
                               const VolumeSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  require_medium(medium, k, directions, settings);
  const bool automatic = settings.points_per_wavelength == 0;
  const double asked = automatic ? first_resolution : settings.points_per_wavelength;
  const Index waves = wave_count(directions);
  Subdivision cells(medium, k, asked);
  require(cells.count() <= Grid::max_size, "at ", asked,
          " points a wavelength, the medium needs more cells than the limit of ", Grid::max_size);
  require_memory(cells.bytes(waves), "the volume solver",
                 "use fewer pixels, directions or points a wavelength");
  for (bool finer = true; finer;) {
    report_progress("volume equation", 0);
    state_.reset();
    const auto state = std::make_shared<State>(medium, k, directions, cells, settings.tolerance);
    state_ = state;
    if (!automatic) return;
    const double error = state->error.emplace(state->estimate_error()),
                 present = cells.points_per_wavelength();
    if (!(error > VolumeSettings::default_error) || present >= last_resolution) return;
    const double stride = stride_margin * std::sqrt(error / VolumeSettings::default_error);
    cells = {medium, k, std::min(present * std::min(stride, longest_stride), last_resolution)};
    finer = cells.points_per_wavelength() > present && cells.count() <= Grid::max_size &&
            cells.bytes(waves) <= memory_limit;
  }
}

const FarField& VolumeSolution::far_field() const { return state_->far_field; }

double VolumeSolution::error_estimate(const Progress& progress) const {
  const ProgressScope scope(progress);
  return state_->error ? *state_->error : state_->estimate_error();
}

double VolumeSolution::points_per_wavelength() const {
  return state_->cells.points_per_wavelength();
}

ComplexMatrix VolumeSolution::derivative(const Vector& change, const Progress& progress) const {
  const ProgressScope scope(progress);
  require_image(change, state_->pixels, "the change of contrast");
  return state_->derivative(state_->cells.to_cells(change));
}

Vector VolumeSolution::adjoint(const ComplexMatrix& samples, const Progress& progress) const {
  const ProgressScope scope(progress);
  require_square(samples, far_field().directions().size(), "the samples");
  return state_->cells.to_pixels(
      state_->sensitivity(all_cells(state_->experiment.grid())).adjoint(samples));
}

FarField simulate(const Medium& medium, double k, const Directions& directions,
                  const VolumeSettings& settings, const Progress& progress) {
  return VolumeSolution(medium, k, directions, settings, progress).far_field();
}

} // namespace monoscat
