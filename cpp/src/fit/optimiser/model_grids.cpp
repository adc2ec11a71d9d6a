#include "fit/optimiser/model_grids.hpp"

#include "fit/problem/artefacts.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// Cells a wavelength on a coarse grid. Fewer shift the phase too much; more take longer.
constexpr double coarse_resolution = 6;
/// Cells a wavelength on a fine grid.
constexpr double fine_resolution = 9;
/// With fewer cells a wavelength, one cell could fit the data by resonating.
constexpr double least_resolution = 3;
/// With fewer cells a wavelength, a few together could.
constexpr double trusted_resolution = 5;
/// Before anything is known, the bodies' contrast is taken to be this multiple of q_min.
constexpr double assumed_contrast = 1.5;
/// A coarse grid of this size fills the memory limit.
constexpr Index max_coarse_cells = 400'000;
/// No grid is refined past this size.
constexpr double max_fine_cells = 120'000;
/// A fine cell is at least this share of a coarse one, whose image is its start.
constexpr double finest_share = 0.25;
/// A cell is in a body above this share of q_min.
constexpr double filled_share = 0.25;
/// The least width of a cell of metal for TM waves, in radians of the wave.
constexpr double narrowest_metal = 0.2;
/// However long the waves are, metal gets at least this many cells along an axis.
constexpr double fewest_metal_cells = 10;

/// Numbers of cells, which trade the sharpness of outlines for time.
struct CellBudget {
  /// At least, in the coarse grid.
  double region;
  /// At least, in the bodies on the fine grid.
  double bodies;
  /// At most, with any contrast on the fine grid.
  double touched;
};

CellBudget budget_for(const Grid& grid) {
  return grid.dimension() == 2 ? CellBudget{1024, 500, 2000} : CellBudget{2744, 1500, 4000};
}

double shortest_wavelength(double k, double contrast) {
  return 2 * pi / (k * std::sqrt(1 + std::max(contrast, 0.0)));
}

/// The contrast in which a wavelength spans `resolution` cells.
double contrast_with(double resolution, const Grid& grid, double k) {
  return square(2 * pi / (resolution * k * grid.spacing(0))) - 1;
}

Grid model_grid(const Grid& region, double cell) {
  std::vector<Index> counts;
  counts.reserve(region.dimension());
  for (int axis = 0; axis < region.dimension(); ++axis)
    counts.push_back(ceil_index(region.extent(axis) / cell - 1e-9));
  return {region.region(), counts};
}

/// The width of the cubes that fill `volume` with this many.
double cell_for(const Grid& grid, double volume, double cells) {
  return std::pow(volume / cells, 1.0 / grid.dimension());
}

double region_volume(const Grid& grid) { return grid.pixel_volume() * as_real(grid.size()); }

} // namespace

Grid grid_of_about(double cells, const Grid& region) {
  return model_grid(region, cell_for(region, region_volume(region), cells));
}

Grid coarse_grid(const Grid& region, double k, double q_min) {
  const double cell = std::min(shortest_wavelength(k, assumed_contrast * q_min) / coarse_resolution,
                               cell_for(region, region_volume(region), budget_for(region).region));
  require(cell >= cell_for(region, region_volume(region), max_coarse_cells),
          "the region is too many wavelengths wide for the method 'refined': its first model grid "
          "would pass the limit of ",
          max_coarse_cells, " cells. Use a smaller region or a lower frequency");
  return model_grid(region, cell);
}

Grid metal_grid(const Grid& region, double k, double q_min) {
  const Grid grid = coarse_grid(region, k, q_min);
  const double cell = std::min(narrowest_metal / k, mean_width(region) / fewest_metal_cells);
  return cell > grid.spacing(0) ? model_grid(region, cell) : grid;
}

Grid start_grid(const Grid& region, double k, double q_min) {
  return coarse_grid(region, k, q_min / assumed_contrast);
}

Grid fine_grid(const Fit& coarse, double k, double q_min) {
  const Grid& grid = coarse.grid;
  const Vector size = magnitudes(grid, coarse.x);
  const double filled =
      grid.pixel_volume() *
      as_real((size.array() > filled_share * std::min(1.0, size.maxCoeff())).count());
  const double typical = size.squaredNorm() / size.sum();
  const double cell =
      std::min({cell_for(grid, filled, budget_for(grid).bodies),
                shortest_wavelength(k, q_min * typical) / fine_resolution, grid.spacing(0)});
  const double touched = grid.pixel_volume() * as_real((size.array() > 0).count());
  const double affordable = std::max(cell_for(grid, touched, budget_for(grid).touched),
                                     cell_for(grid, region_volume(grid), max_fine_cells));
  return model_grid(grid, std::max({cell, std::min(affordable, grid.spacing(0)),
                                    finest_share * grid.spacing(0)}));
}

double resolved_contrast(const Grid& grid, double k) {
  return contrast_with(least_resolution, grid, k);
}

double suspect_share(const Problem& problem, const Fit& fit) {
  // Only a slow medium resonates, and several frequencies do not let it.
  const double q_min = problem.prior.q_min,
               trusted = contrast_with(trusted_resolution, fit.grid, problem.lowest_k());
  return artefact_share(fit.grid, fit.x, q_min > 0 ? trusted / q_min : infinity);
}

void move_to(const Grid& grid, Fit& fit) {
  fit.x = resample_channels(fit.grid, fit.x, grid);
  fit.x = without_faint(fit.x, negligible_share);
  fit.grid = grid;
}

} // namespace monoscat
