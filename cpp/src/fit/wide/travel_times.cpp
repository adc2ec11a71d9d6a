// The delay of a ray is k times the integral of the refractive index less 1 along it.
#include "fit/wide/travel_times.hpp"

#include "experiment/interior.hpp"
#include "fit/optimiser/model_grids.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/numbers.hpp"
#include "runtime/progress.hpp"
#include "samples/rays.hpp"

#include <Eigen/IterativeLinearSolvers>

namespace monoscat {
namespace {

/// About so many cells, and rays from each source. More only take longer.
constexpr double image_cells = 48 * 48;
constexpr Index most_rays = 72;
/// A ray that is changed by more than this share of the incident field has crossed the object.
constexpr double deep_change = 0.7;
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

/// 1 from the first ray that is much changed to the last.
Vector shadow_of(const Fan& fan) {
  const auto is_changed = [](const Ray& ray) { return std::abs(ray.ratio - 1.0) > deep_change; };
  const Index first = std::find_if(fan.begin(), fan.end(), is_changed) - fan.begin(),
              end = fan.rend() - std::find_if(fan.rbegin(), fan.rend(), is_changed);
  Vector shadow = Vector::Zero(length(fan));
  if (first < end) shadow.segment(first, end - first).setOnes();
  return shadow;
}

/// The delays of every fan sum to about the same, so one that differs has lost other cycles.
void match_cycles(std::vector<Fan>& fans) {
  std::vector<double> sums;
  sums.reserve(fans.size());
  for (const Fan& fan : fans)
    sums.push_back(std::accumulate(fan.begin(), fan.end(), 0.0,
                                   [](double sum, const Ray& ray) { return sum + ray.delay; }));
  const double usual = median(sums);
  for (Index i = 0; i < length(fans); ++i) {
    const Vector shadow = shadow_of(fans[i]);
    const double cycles = std::round((usual - sums[i]) / (2 * pi * std::max(shadow.sum(), 1.0)));
    for (Index ray = 0; ray < shadow.size(); ++ray)
      fans[i][ray].delay += 2 * pi * cycles * shadow(ray);
  }
}

} // namespace

TravelTimes::TravelTimes(const Measurement& data, const Grid& region)
    : k_(data.k.real()), grid_(grid_of_about(image_cells, region)) {
  report_progress("travel times", 0);
  std::vector<Fan> fans = fans_of(data, enclosure_of(region));
  match_cycles(fans);
  std::vector<Ray> rays;
  std::vector<double> shaded;
  for (const Fan& fan : fans) {
    const Vector shadow = shadow_of(fan);
    for (Index i = 0; i < length(fan); i += (length(fan) + most_rays - 1) / most_rays) {
      rays.push_back(fan[i]);
      shaded.push_back(shadow(i));
    }
  }
  equations_ = equations_for(rays, grid_, Interior({data}, region).cells_of(grid_));
  delays_ = Vector::NullaryExpr(length(rays), [&](Index i) { return rays[i].delay; });
  shaded_ = Eigen::Map<const Vector>(shaded.data(), length(shaded));
}

Vector TravelTimes::contrast(int cycles) const {
  Vector delays = Vector::Zero(equations_.rows()), heed = Vector::Ones(equations_.rows()),
         delay_a_cell = Vector::Zero(grid_.size());
  delays.head(delays_.size()) = delays_ + 2 * pi * cycles * shaded_;
  for (int round = 0; round < rounds; ++round) {
    const Sparse weighted = heed.asDiagonal() * equations_;
    Eigen::LeastSquaresConjugateGradient<Sparse, Eigen::IdentityPreconditioner> solver(weighted);
    delay_a_cell = Vector(solver.setMaxIterations(iterations)
                              .solveWithGuess(heed.cwiseProduct(delays), delay_a_cell));
    const Vector modelled = equations_ * delay_a_cell;
    for (Index i = 0; i < delays_.size(); ++i) {
      const double error = std::remainder(delays(i) - modelled(i), 2 * pi);
      delays(i) = modelled(i) + error;
      heed(i) = 1 / std::hypot(1, error / outlying_phase);
    }
  }
  return (1 + delay_a_cell.array() / (k_ * grid_.spacing(0))).max(0.0).square() - 1;
}

} // namespace monoscat
