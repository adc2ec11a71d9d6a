// The contraction integral equation of Y. Zhong, M. Lambert, D. Lesselier and X. Chen, IEEE Trans.
// Antennas Propag. 64 (2016) 1788. With currents J = q u and R = b q / (b q + 1), the state
// equation is b J = R (u_i + G J + b J). We minimise
//   |samples - those of J|^2 / |samples|^2 + w |state residual|^2 / |u_i|^2
// in turn over J, a few Fourier modes with one normal matrix for all sources, and over R, cell by
// cell. R is extrapolated as in Y. Nesterov, Soviet Math. Dokl. 27 (1983) 372.
#include "fit/starts/strong_fits.hpp"

#include "geometry/image_tools.hpp"
#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"

#include <algorithm>

namespace monoscat {
namespace {

/// A step costs the cells times the square of the modes. This many take about 30 ms.
constexpr double max_step_cost = 5e8;
/// With fewer modes than reach this multiple of k, the currents cannot carry a wave in a body.
constexpr double least_bandwidth = 1.3;
/// A region of a wavelength or less still needs this many periods along an axis to part two bodies.
constexpr double fewest_periods = 3;

/// A wave vector that is periodic on the grid.
using Mode = Eigen::Vector3d;

/// Up to this wave number, the longest waves first.
std::vector<Mode> modes_below(const Grid& grid, double wave_number) {
  std::vector<Mode> modes;
  for (Index cell = 0; cell < grid.size(); ++cell) {
    Mode mode = Mode::Zero();
    for (int axis = 0; axis < grid.dimension(); ++axis) {
      const Index periods = grid.position(cell)[axis] - grid.pixels(axis) / 2;
      mode(axis) = 2 * pi * as_real(periods) / grid.extent(axis);
    }
    if (mode.norm() <= wave_number) modes.push_back(mode);
  }
  std::stable_sort(modes.begin(), modes.end(),
                   [](const Mode& a, const Mode& b) { return a.norm() < b.norm() * (1 - 1e-12); });
  return modes;
}

ComplexMatrix sample_modes(const Grid& grid, const std::vector<Mode>& modes) {
  ComplexMatrix values(grid.size(), length(modes));
  parallel_for(grid.size(), [&](Index cell) {
    Mode point = Mode::Zero();
    for (int axis = 0; axis < grid.dimension(); ++axis)
      point(axis) = as_real(grid.position(cell)[axis]) * grid.spacing(axis);
    for (Index m = 0; m < length(modes); ++m) values(cell, m) = cis(modes[m].dot(point));
  });
  return values;
}

/// The samples and the incident fields, each of norm 1, and what the modes do to both.
struct Equations {
  ComplexMatrix samples, incident;
  Matrix measured;
  ComplexMatrix currents, fields, received;
};

/// Improves q, on the first `count` modes.
void run_round(const Equations& all_modes, Index count, const ContractionRound& round,
               const Problem& problem, const Mask& feasible, ComplexVector& q) {
  const double sign = std::copysign(1.0, problem.prior.q_min), b = sign * round.damping;
  const double highest = b * problem.prior.q_min * problem.prior.limits[0].upper;
  const double loss = problem.law->has(Ingredient::absorption) ? 1 : 0;
  // R keeps the sign of Re q on the disk that has [0, 1] for a diameter, and absorbs on half of it.
  const auto admissible = [&](ComplexVector values) {
    for (Index cell = 0; cell < values.size(); ++cell) {
      const double real =
          feasible(cell) ? std::clamp(values(cell).real(), 0.0, highest / (highest + 1)) : 0;
      values(cell) = {real, sign * std::clamp(sign * values(cell).imag(), 0.0,
                                              loss * std::sqrt(real * (1 - real)))};
    }
    return values;
  };
  const ComplexMatrix left = b * all_modes.currents.leftCols(count),
                      right = all_modes.fields.leftCols(count) + left,
                      received = all_modes.received.leftCols(count);
  const ComplexMatrix data_normal = complex_gram(received);
  ComplexMatrix samples = all_modes.samples, residual(left.rows(), count);
  ComplexVector ratio = admissible(b * q.array() / (b * q.array() + 1)), ahead = ratio;
  for (int step = 0; step < round.steps; ++step) {
    report_progress("contraction start", as_real(step) / round.steps);
    parallel_blocks(count, 32, [&](Index first, Index size) {
      residual.middleCols(first, size) =
          left.middleCols(first, size) - ahead.asDiagonal() * right.middleCols(first, size);
    });
    ComplexMatrix target = complex_product(received, samples, Form::adjoint_left);
    add_complex_product(target, residual, ahead.asDiagonal() * all_modes.incident,
                        Form::adjoint_left, round.state_weight);
    const ComplexMatrix amplitudes =
        ComplexLu(data_normal + round.state_weight * complex_gram(residual)).solve(target);
    // Missing samples follow the model, so that all sources keep one normal matrix.
    samples = (all_modes.measured.array() > 0)
                  .select(all_modes.samples, complex_product(received, amplitudes));

    const ComplexVector before = ratio;
    parallel_blocks(ratio.size(), 128, [&](Index first, Index size) {
      const ComplexMatrix wanted = complex_product(left.middleRows(first, size), amplitudes);
      ComplexMatrix driving = all_modes.incident.middleRows(first, size);
      add_complex_product(driving, right.middleRows(first, size), amplitudes);
      ratio.segment(first, size) =
          driving.conjugate().cwiseProduct(wanted).rowwise().sum().array() /
          driving.rowwise().squaredNorm().array();
    });
    ratio = admissible(ratio);
    ahead = admissible(ratio + step / (step + 3.0) * (ratio - before));
  }
  q = ratio.array() / (b * (1 - ratio.array()));
}

} // namespace

std::optional<Vector> contract(const StartModel& on, const std::vector<ContractionRound>& rounds,
                               const Mask& feasible, const Vector& start) {
  const Grid& grid = on.grid;
  const Problem& problem = on.problem;
  const double k = problem.lowest_k();
  const auto affordable = static_cast<Index>(std::sqrt(max_step_cost / as_real(grid.size())));
  if (length(modes_below(grid, least_bandwidth * k)) > affordable) return std::nullopt;
  const auto modes_of = [&](const ContractionRound& round) {
    std::vector<Mode> modes = modes_below(
        grid, std::max(round.bandwidth * k, (fewest_periods + 1e-6) * 2 * pi / mean_width(grid)));
    modes.resize(std::min(length(modes), affordable));
    return modes;
  };

  // The fields of an empty medium are the incident ones.
  const auto vacuum = on.model->solve({ComplexVector::Zero(grid.size())});
  const Sensitivity empty = vacuum->sensitivity(all_cells(grid));
  Equations equations;
  equations.samples = on.samples.values;
  equations.measured = on.samples.measured;
  equations.incident = empty.source_fields() * on.samples.source_scales.asDiagonal();
  equations.currents = sample_modes(grid, modes_of(rounds.back()));
  equations.fields = vacuum->radiate(all_cells(grid), equations.currents);
  equations.received =
      equations.incident.norm() / equations.samples.norm() *
      on.samples.receiver_scales.asDiagonal() *
      complex_product(empty.receiver_fields().conjugate(), equations.currents, Form::adjoint_left);
  equations.samples.normalize();
  equations.incident.normalize();
  ComplexVector q = problem.filling(start).contrast;
  for (const ContractionRound& round : rounds)
    run_round(equations, std::min(length(modes_of(round)), equations.currents.cols()), round,
              problem, feasible, q);
  return problem.prior.clamp(problem.unknowns({q}));
}

} // namespace monoscat
