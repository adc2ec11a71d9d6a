#include "geometry/cells.hpp"
#include "geometry/image_tools.hpp"
#include "linear/probe.hpp"
#include "runtime/numbers.hpp"

#include <algorithm>

namespace monoscat {
namespace {

/// A first pass finds how far out the centres matter, with this share of the grid's cells.
constexpr double first_pass_share = 0.1;
/// The second has at least this many, since coarse cells need a wide allowance.
constexpr double fewest_cells = 2000;

/// The cells of a margin around a grid's region.
class Margin {
public:
  /// It has about so many cells.
  Margin(const Grid& inner, double width, double count) : grid(inner), inner_(inner) {
    const int dimension = inner.dimension();
    double volume = 1;
    for (int axis = 0; axis < dimension; ++axis) volume *= inner.extent(axis) + 2 * width;
    const double cell =
        std::pow((volume - inner.pixel_volume() * as_real(inner.size())) / count, 1.0 / dimension);
    std::vector<double> region;
    std::vector<Index> counts;
    for (int axis = 0; axis < dimension; ++axis) {
      const Index within = ceil_index(inner.extent(axis) / cell);
      // A region that is narrower than a cell would need too many.
      const double spacing = within > 1 ? inner.extent(axis) / as_real(within) : cell;
      const Index layers = ceil_index(width / spacing);
      region.insert(region.end(), {inner.lower(axis) - as_real(layers) * spacing,
                                   inner.lower(axis) + as_real(within + layers) * spacing});
      counts.push_back(within + 2 * layers);
      allowance = std::hypot(allowance, spacing / 2);
    }
    grid = {region, counts};
    for (Index each = 0; each < grid.size(); ++each)
      if (reach_of(each) > 1e-9 * allowance) cells.push_back(each);
  }

  /// The distance of a cell's nearest point from the region, and that of its farthest.
  double gap_of(Index cell) const { return distance(cell, -1); }
  double reach_of(Index cell) const { return distance(cell, 1); }

  /// Raises the inner cells that hold the points nearest to those of a cell.
  void project(Index cell, double bound, Vector& values) const {
    std::array<Index, 3> first{}, last{};
    for (int axis = 0; axis < grid.dimension(); ++axis) {
      const auto pixel_at = [&](double sense) {
        const double x = center(cell, axis) + sense * grid.spacing(axis) / 2 - inner_.lower(axis);
        return std::clamp<Index>(ceil_index(x / inner_.spacing(axis)) - 1, 0,
                                 inner_.pixels(axis) - 1);
      };
      first[axis] = pixel_at(-1);
      last[axis] = pixel_at(1);
    }
    for (Index z = first[2]; z <= last[2]; ++z)
      for (Index y = first[1]; y <= last[1]; ++y)
        for (Index x = first[0]; x <= last[0]; ++x)
          values(inner_.index({x, y, z})) = std::max(values(inner_.index({x, y, z})), bound);
  }

  Grid grid;
  Cells cells;
  /// Half the diagonal of a cell. A disk about any point of it is at most so much larger than one
  /// about its centre.
  double allowance = 0;

private:
  double center(Index cell, int axis) const {
    return grid.lower(axis) + (as_real(grid.position(cell)[axis]) + 0.5) * grid.spacing(axis);
  }

  double distance(Index cell, double sense) const {
    double sum = 0;
    for (int axis = 0; axis < grid.dimension(); ++axis) {
      const double x = center(cell, axis);
      sum += square(std::max(std::max(inner_.lower(axis) - x, x - inner_.upper(axis)) +
                                 sense * grid.spacing(axis) / 2,
                             0.0));
    }
    return std::sqrt(sum);
  }

  const Grid& inner_;
};

} // namespace

Vector outer_disks(const RaisedPhases& raised, const FarField& data, const Grid& grid,
                   double q_min) {
  double width = largest_probe(raised, data, q_min);
  Vector bounds;
  for (const double share : {first_pass_share, 1.0}) {
    const Margin margin(grid, width, share * std::max(as_real(grid.size()), fewest_cells));
    const Vector radii =
        probe(raised, data, margin.grid, margin.cells, q_min).array() + margin.allowance;
    bounds.setZero(grid.size());
    double needed = 0;
    for (Index i = 0; i < radii.size(); ++i) {
      if (radii(i) <= margin.gap_of(margin.cells[i])) continue;
      margin.project(margin.cells[i], radii(i), bounds);
      needed = std::max(needed, std::min(radii(i), margin.reach_of(margin.cells[i])));
    }
    width = std::min(width, needed);
  }
  // A centre is also ruled out by the cells around it. Each is at least half a cell from the edge,
  // and guaranteed_region adds that distance.
  double finest = infinity;
  for (int axis = 0; axis < grid.dimension(); ++axis) finest = std::min(finest, grid.spacing(axis));
  return dilate(grid, bounds).array() - finest / 2;
}

} // namespace monoscat
