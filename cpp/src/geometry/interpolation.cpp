#include "geometry/interpolation.hpp"

#include "linalg/lattice.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

constexpr Index cubic_nodes = 4;

/// Calls visit(cell, weight) for the cells around a point. Near an edge they lie to one side.
template <class Visit>
void for_each_node(const Grid& grid, const Vector& point, const Visit& visit) {
  Steps first{}, end{1, 1, 1};
  Eigen::Matrix<double, cubic_nodes, 3> weights = decltype(weights)::Ones();
  for (int axis = 0; axis < grid.dimension(); ++axis) {
    const Index count = std::min(cubic_nodes, grid.pixels(axis));
    const double place = (point(axis) - grid.lower(axis)) / grid.spacing(axis) - 0.5;
    first[axis] = std::clamp<Index>(ceil_index(place) - 2, 0, grid.pixels(axis) - count);
    end[axis] = first[axis] + count;
    for (Index node = 0; node < count; ++node)
      for (Index other = 0; other < count; ++other)
        if (other != node)
          weights(node, axis) *= (place - as_real(first[axis] + other)) / as_real(node - other);
  }
  for_each_place(first, end, [&](const Steps& at) {
    visit(grid.index(at), weights(at[0] - first[0], 0) * weights(at[1] - first[1], 1) *
                              weights(at[2] - first[2], 2));
  });
}

} // namespace

ComplexMatrix interpolate_cubic(const Grid& grid, const Matrix& points,
                                const std::function<ComplexMatrix(const Cells&)>& on_cells) {
  Vector used = Vector::Zero(grid.size());
  for (Index p = 0; p < points.rows(); ++p)
    for_each_node(grid, points.row(p), [&](Index cell, double) { used(cell) = 1; });
  const Cells cells = nonzero_cells(used);
  std::vector<Index> columns(grid.size());
  for (Index i = 0; i < length(cells); ++i) columns[cells[i]] = i;

  const ComplexMatrix values = on_cells(cells).transpose();
  ComplexMatrix result = ComplexMatrix::Zero(values.rows(), points.rows());
  parallel_blocks(points.rows(), 256, [&](Index first, Index count) {
    for (Index p = first; p < first + count; ++p)
      for_each_node(grid, points.row(p), [&](Index cell, double weight) {
        result.col(p) += weight * values.col(columns[cell]);
      });
  });
  return result.transpose();
}

} // namespace monoscat
