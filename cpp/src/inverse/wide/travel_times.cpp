// The delay of a ray is k times the integral of the refractive index less 1 along it.
#include "inverse/wide/travel_times.hpp"

#include "data/interior.hpp"
#include "data/rays.hpp"
#include "geometry/image_tools.hpp"
#include "inverse/optimiser/model_grids.hpp"
#include "runtime/numbers.hpp"
#include "runtime/progress.hpp"

#include <Eigen/IterativeLinearSolvers>

namespace monoscat {
namespace {

/// About so many cells, and rays from each source. More only take longer.
constexpr double image_cells = 48 * 48;
constexpr Index most_rays = 72;
/// The weight of the image's differences, as a length in cells.
constexpr double smoothing = 1.5;
/// The unwrapping may slip by a cycle, so each round moves each delay to the cycle of the last
/// image, and heeds less what is then still off by this many radians.
constexpr double outlying_phase = 0.7;
constexpr int rounds = 4, iterations = 25;

using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// A row for each ray, with its lengths in cells; then one for each pair of neighbours.
Sparse equations_for(const std::vector<Ray>& rays, const Grid& grid, const Mask& inside) {
  constexpr double stride = 0.5;
  std::vector<Eigen::Triplet<double>> entries;
  const Index reach = ceil_index(grid.radius() / (stride * grid.spacing(0)));
  Index row = 0;
  for (const Ray& ray : rays) {
    for (Index i = -reach; i <= reach; ++i) {
      const Complex place = ray.middle + as_real(i) * stride * grid.spacing(0) * ray.heading;
      if (const Index cell = cell_at(grid, {place.real(), place.imag()}); cell >= 0 && inside(cell))
        entries.emplace_back(row, cell, stride);
    }
    ++row;
  }
  for (const Index cell : nonzero_cells(inside.cast<double>())) {
    for (int side = 0; side < 4; ++side, ++row) {
      entries.emplace_back(row, cell, smoothing);
      if (const Index other = neighbour(grid, cell, side / 2, side % 2 == 0 ? -1 : 1);
          other >= 0 && inside(other))
        entries.emplace_back(row, other, -smoothing);
    }
  }
  Sparse equations(row, grid.size());
  equations.setFromTriplets(entries.begin(), entries.end());
  return equations;
}

} // namespace

DelayImage image_from_travel_times(const Measurement& data, const Grid& region) {
  report_progress("travel times", 0);
  std::vector<Ray> rays;
  for (const Fan& fan : fans_of(data, enclosure_of(region)))
    for (Index i = 0; i < length(fan); i += (length(fan) + most_rays - 1) / most_rays)
      rays.push_back(fan[i]);

  const Grid grid = grid_of_about(image_cells, region);
  const Sparse equations =
      equations_for(rays, grid, Interior({experiment_of(data)}, region).cells_of(grid));
  Vector delays = Vector::Zero(equations.rows()), heed = Vector::Ones(equations.rows()),
         delay_a_cell = Vector::Zero(grid.size());
  for (Index i = 0; i < length(rays); ++i) delays(i) = rays[i].delay;
  for (int round = 0; round < rounds; ++round) {
    const Sparse weighted = heed.asDiagonal() * equations;
    Eigen::LeastSquaresConjugateGradient<Sparse, Eigen::IdentityPreconditioner> solver(weighted);
    delay_a_cell = Vector(solver.setMaxIterations(iterations)
                              .solveWithGuess(heed.cwiseProduct(delays), delay_a_cell));
    const Vector modelled = equations * delay_a_cell;
    for (Index i = 0; i < length(rays); ++i) {
      const double error = std::remainder(delays(i) - modelled(i), 2 * pi);
      delays(i) = modelled(i) + error;
      heed(i) = 1 / std::hypot(1, error / outlying_phase);
    }
  }
  return {grid, (1 + delay_a_cell.array() / (data.k * grid.spacing(0))).max(0.0).square() - 1};
}

} // namespace monoscat
