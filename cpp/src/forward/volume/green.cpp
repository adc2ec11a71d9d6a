#include "forward/volume/green.hpp"

#include "forward/volume/corner_kernel.hpp"
#include "forward/volume/workload.hpp"
#include "linalg/dense.hpp"
#include "linalg/gmres.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

double cell_distance(const Grid& grid, const Steps& steps) {
  double squared = 0;
  for (int axis = 0; axis < grid.dimension(); ++axis)
    squared += square(as_real(steps[axis]) * grid.spacing(axis));
  return std::sqrt(squared);
}

/// The weight of the singular node that makes the rule exact for the static fundamental solution
/// times the wide, flat window exp(-(r / width)^4), plus the regular part of the true one.
Complex singular_weight(const Grid& grid, const Background::Kernel& kernel) {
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
  return integral / grid.pixel_volume() + kernel.regular_part(width) - sum;
}

ComplexMatrix corrections_for(const Grid& grid, const Background::Kernel& kernel,
                              bool of_elements) {
  if (!of_elements) return ComplexMatrix::Constant(1, 1, singular_weight(grid, kernel));
  ComplexMatrix corrections = corner_corrections(grid).cast<Complex>();
  corrections(0, 0) += kernel.regular_part(1);
  return corrections;
}

} // namespace

Green::Green(Grid grid, const ModelledExperiment& experiment, double accuracy)
    : grid_(std::move(grid)), k_(experiment.k),
      strength_(k_ * k_ * grid_.pixel_volume() *
                (needs_elements(experiment) ? corner_gain(grid_, k_) : 1)),
      kernel_(experiment.background->kernel(k_, grid_.dimension())),
      corrections_(corrections_for(grid_, kernel_, needs_elements(experiment))),
      stencil_(grid_, k_, [this](const Steps& steps) { return entry(steps); }),
      table_(grid_.size()) {
  parallel_blocks(grid_.size(), 4096, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) table_(i) = entry(grid_.position(i));
  });
  if (!kernel_.reflected) return;
  const Matrix points = centers_of(grid_, all_cells(grid_));
  const auto column = [&](Index cell) -> ComplexVector {
    const ComplexMatrix field = kernel_.reflected(points, points.row(cell));
    require(field.rows() == points.rows() && field.cols() == 1 && field.allFinite(),
            "the background's reflected field needs a finite value at each point of the region: "
            "keep the region clear of what reflects");
    return strength_ * field;
  };
  reflection_ = cross_approximation(grid_.size(), column, accuracy);
}

Complex Green::entry(const Steps& steps) const {
  Complex value = steps == Steps{} ? 0 : kernel_.direct(cell_distance(grid_, steps));
  if (steps[2] == 0 && std::max(steps[0], steps[1]) < corrections_.rows())
    value += corrections_(steps[0], steps[1]);
  return strength_ * value;
}

ComplexMatrix Green::block(const Cells& to, const Cells& from) const {
  const auto targets = each_of(to, [&](const Index cell) { return grid_.position(cell); });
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
  if (const LowRank reflected = reflection(to, from); reflected.rank() > 0)
    add_complex_product(entries, reflected.left, reflected.right, Form::transpose_right);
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
  reflection(to, from).add_product(densities, fields);
  return fields;
}

} // namespace monoscat
