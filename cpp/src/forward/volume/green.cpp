#include "forward/volume/green.hpp"

#include "forward/volume/convolution.hpp"
#include "linalg/dense.hpp"
#include "linalg/gmres.hpp"
#include "runtime/parallel.hpp"
#include "special/bessel.hpp"

namespace monoscat {
namespace {

/// The dense matrix has 256 MB at this many cells.
constexpr double max_dense_cells = 4000;
/// For choosing between GMRES and LU: what GMRES takes on a mild medium, and the further iterations
/// for each unit of the sum of |q| Im G(0), which counts the waves that the medium can trap.
constexpr double iterations_a_digit = 4, iterations_a_strength = 0.5;

double cell_distance(const Grid& grid, const std::array<Index, 3>& steps) {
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
  std::array<Index, 3> reach{};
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

Green::Green(Grid grid, double k) : grid_(std::move(grid)), table_(grid_.size()) {
  const double scale = k * k * grid_.pixel_volume();
  table_(0) = k * k * singular_weight(grid_, k);
  parallel_blocks(grid_.size() - 1, 4096, [&](Index first, Index count) {
    for (Index i = first + 1; i <= first + count; ++i)
      table_(i) = scale * fundamental_solution(k, cell_distance(grid_, grid_.position(i)),
                                               grid_.dimension());
  });
}

ComplexMatrix Green::block(const Cells& to, const Cells& from) const {
  std::vector<std::array<Index, 3>> targets;
  targets.reserve(to.size());
  for (const Index cell : to) targets.push_back(grid_.position(cell));
  ComplexMatrix entries(length(to), length(from));
  parallel_blocks(length(from), 128, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      const auto y = grid_.position(from[j]);
      for (Index i = 0; i < length(to); ++i) {
        const auto& x = targets[i];
        entries(i, j) = at({std::abs(x[0] - y[0]), std::abs(x[1] - y[1]), std::abs(x[2] - y[2])});
      }
    }
  });
  return entries;
}

ComplexMatrix Green::radiate(const Cells& to, const Cells& from,
                             const ComplexMatrix& densities) const {
  ComplexMatrix fields = ComplexMatrix::Zero(length(to), densities.cols());
  if (to.empty() || from.empty()) return fields;
  if (8 * as_real(length(to)) * as_real(length(from)) < Convolution::cost(grid_, to, from)) {
    parallel_blocks(length(to), 96, [&](Index first, Index count) {
      const Cells part(to.begin() + first, to.begin() + first + count);
      add_complex_product(fields.middleRows(first, count), block(part, from), densities);
    });
    return fields;
  }
  const Convolution convolution(grid_, table_, to, from);
  parallel_for(densities.cols(), [&](Index wave) {
    ComplexVector work;
    fields.col(wave) = convolution.apply(densities.col(wave), work);
  });
  return fields;
}

ComplexMatrix Green::solve(const Cells& cells, const Vector& contrast,
                           const ComplexMatrix& incident, double tolerance) const {
  if (cells.empty()) return incident;
  const double n = as_real(length(cells)), waves = as_real(incident.cols());
  const double strength = contrast.lpNorm<1>() * table_(0).imag();
  const double iterations =
      -(iterations_a_digit + iterations_a_strength * strength) * std::log10(tolerance);
  if (n <= max_dense_cells &&
      8 * n * n * (n / 3 + waves) < waves * iterations * Convolution::cost(grid_, cells, cells)) {
    ComplexMatrix system = block(cells, cells);
    for (Index j = 0; j < system.cols(); ++j) system.col(j) *= -contrast(j);
    system.diagonal().array() += 1;
    return ComplexLu(std::move(system)).solve(incident);
  }
  const Convolution convolution(grid_, table_, cells, cells);
  ComplexMatrix fields(incident.rows(), incident.cols());
  parallel_for(incident.cols(), [&](Index wave) {
    ComplexVector work;
    const auto apply = [&](const ComplexVector& u) -> ComplexVector {
      return u - convolution.apply(u.cwiseProduct(contrast), work);
    };
    fields.col(wave) = gmres(apply, incident.col(wave), tolerance);
  });
  return fields;
}

} // namespace monoscat
