#include "forward/volume/green.hpp"

#include "forward/volume/workload.hpp"
#include "linalg/dense.hpp"
#include "linalg/gmres.hpp"
#include "runtime/parallel.hpp"
#include "special/bessel.hpp"

namespace monoscat {
namespace {

double cell_distance(const Grid& grid, const Steps& steps) {
  double squared = 0;
  for (int axis = 0; axis < grid.dimension(); ++axis)
    squared += square(as_real(steps[axis]) * grid.spacing(axis));
  return std::sqrt(squared);
}

/// The weight of the singular node that makes the rule exact for the static fundamental solution
/// times the wide, flat window exp(-(r / width)^4), plus the smooth part of the true one.
Complex singular_weight(const Grid& grid, double k) {
  const bool plane = grid.dimension() == 2;
  double width = 0;
  for (int axis = 0; axis < grid.dimension(); ++axis)
    width = std::max(width, 10 * grid.spacing(axis));
  Steps reach{};
  for (int axis = 0; axis < grid.dimension(); ++axis)
    reach[axis] = ceil_index(2.5 * width / grid.spacing(axis));
  double sum = 0;
  for (Index z = 0; z <= reach[2]; ++z) {
    for (Index y = 0; y <= reach[1]; ++y) {
      for (Index x = y + z == 0 ? 1 : 0; x <= reach[0]; ++x) {
        const double r = cell_distance(grid, {x, y, z}) / width;
        const int mirrors = (x > 0 ? 2 : 1) * (y > 0 ? 2 : 1) * (z > 0 ? 2 : 1);
        sum += mirrors * std::exp(-square(r * r)) *
               (plane ? -std::log(r) / (2 * pi) : 1 / (4 * pi * r * width));
      }
    }
  }
  const double integral =
      square(width) * std::sqrt(pi) * (plane ? (euler_gamma + std::log(4.0)) / 16 : 0.25);
  const Complex smooth = plane ? Complex(-(std::log(k * width / 2) + euler_gamma) / (2 * pi), 0.25)
                               : Complex(0, k / (4 * pi));
  return integral + grid.pixel_volume() * (smooth - sum);
}

} // namespace

Green::Green(Grid grid, double k)
    : grid_(std::move(grid)), k_(k), diagonal_(k * k * singular_weight(grid_, k)),
      stencil_(grid_, k, [this](const Steps& steps) { return entry(steps); }),
      table_(grid_.size()) {
  parallel_blocks(grid_.size(), 4096, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) table_(i) = entry(grid_.position(i));
  });
}

Complex Green::entry(const Steps& steps) const {
  if (steps == Steps{}) return diagonal_;
  return k_ * k_ * grid_.pixel_volume() *
         fundamental_solution(k_, cell_distance(grid_, steps), grid_.dimension());
}

ComplexMatrix Green::block(const Cells& to, const Cells& from) const {
  std::vector<Steps> targets;
  targets.reserve(to.size());
  for (const Index cell : to) targets.push_back(grid_.position(cell));
  ComplexMatrix entries(length(to), length(from));
  parallel_blocks(length(from), 128, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      const auto y = grid_.position(from[j]);
      for (Index i = 0; i < length(to); ++i) {
        const auto& x = targets[i];
        entries(i, j) = table_(
            grid_.index({std::abs(x[0] - y[0]), std::abs(x[1] - y[1]), std::abs(x[2] - y[2])}));
      }
    }
  });
  return entries;
}

ComplexMatrix Green::radiate(const Cells& to, const Cells& from, const ComplexMatrix& densities,
                             double tolerance) const {
  const Index waves = densities.cols();
  ComplexMatrix fields = ComplexMatrix::Zero(length(to), waves);
  if (to.empty() || from.empty()) return fields;
  const Steps size = Box::around(grid_, to, from).size;
  if (as_real(length(to) * length(from)) * (8 * as_real(waves) + block_entry_cost) <
      as_real(bundles_for(waves)) * Convolution::cost(size)) {
    parallel_blocks(length(to), 96, [&](Index first, Index count) {
      const Cells part(to.begin() + first, to.begin() + first + count);
      add_complex_product(fields.middleRows(first, count), block(part, from), densities);
    });
    return fields;
  }
  const Convolution transform = convolution(to, from);
  for_each_bundle(waves, 3 * Convolution::working_bytes(size), [&](Index first, Index count) {
    const auto columns = densities.middleCols(first, count);
    if (tolerance < single_tolerance) {
      fields.middleCols(first, count) =
          to_columns(transform.apply(to_bundle<double>(columns)), count);
    } else if (const double unit = columns.norm(); unit > 0) {
      fields.middleCols(first, count) =
          unit * to_columns(transform.apply(to_bundle<float>(columns * (1 / unit))), count);
    }
  });
  return fields;
}

} // namespace monoscat
