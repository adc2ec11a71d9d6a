// Wavefield reconstruction inversion: T. van Leeuwen and F. Herrmann, Geophys. J. Int. 195 (2013)
// 661. Each step finds, for every source, the least further currents e that would explain the
// residual in the present medium. With u the field that includes theirs, the contrast takes them
// up: q += <e, u> / |u|^2, cell by cell. Total variation then evens it out.
#include "fit/starts/strong_fits.hpp"

#include "fit/problem/artefacts.hpp"
#include "geometry/image_tools.hpp"
#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"

namespace monoscat {
namespace {

/// The cost of the currents, over the mean of what a receiver sees of them. Less follows the noise.
constexpr double ridge_share = 0.01;
/// The weight of the total variation, in cells and over the image's level. More rounds off corners.
constexpr double smoothing_share = 0.011;
/// The dual field is kept from step to step, so each needs only a few of its own.
constexpr int smoothing_steps = 8;
/// The limit of Nesterov's extrapolation from step to step.
constexpr double most_momentum = 0.9;
/// A fit that is above this misfit after trial_steps is in a wrong valley.
constexpr double lost_misfit = 0.65;
constexpr int trial_steps = 15;
/// Cells below this share of the largest are left out of the model, which keeps it small.
constexpr double faint_share = 0.03;

/// The proximal map of the total variation, by the dual steps of A. Chambolle, J. Math. Imaging
/// Vis. 20 (2004) 89.
class Smoother {
public:
  explicit Smoother(const Grid& grid)
      : next_(grid.size(), grid.dimension()), dual_(Matrix::Zero(grid.size(), grid.dimension())) {
    for (Index cell = 0; cell < grid.size(); ++cell)
      for (int axis = 0; axis < grid.dimension(); ++axis)
        next_(cell, axis) = std::max(cell, neighbour(grid, cell, axis, 1));
  }

  Vector operator()(const Vector& image, double weight) {
    Vector smooth;
    for (int step = 0; step < smoothing_steps && weight > 0; ++step) {
      smooth = image + dual_.rowwise().sum();
      for (Index axis = 0; axis < dual_.cols(); ++axis)
        for (Index cell = 0; cell < image.size(); ++cell)
          smooth(next_(cell, axis)) -= dual_(cell, axis);
      for (Index axis = 0; axis < dual_.cols(); ++axis)
        dual_.col(axis) += (smooth(next_.col(axis)) - smooth) / as_real(4 * dual_.cols());
      const Vector shrink = weight / dual_.rowwise().norm().array().max(weight);
      dual_ = shrink.asDiagonal() * dual_;
    }
    return weight > 0 ? smooth : image;
  }

private:
  /// The cell above along each axis; at the edge, the cell itself.
  Eigen::Matrix<Index, Eigen::Dynamic, Eigen::Dynamic> next_;
  Matrix dual_;
};

/// The least currents of which the receivers, with these fields, would measure the residual.
ComplexMatrix least_currents(const ComplexMatrix& receiver_fields, const ComplexMatrix& residual,
                             const Matrix& measured) {
  const ComplexMatrix waves = receiver_fields.conjugate();
  ComplexMatrix normal = complex_product(waves, waves, Form::adjoint_left);
  normal.diagonal().array() += ridge_share * normal.diagonal().mean();
  if (measured.minCoeff() > 0) return complex_product(waves, ComplexLu(normal).solve(residual));
  ComplexMatrix amplitudes = ComplexMatrix::Zero(residual.rows(), residual.cols());
  parallel_for(residual.cols(), [&](Index source) {
    const Cells rows = nonzero_cells(measured.col(source));
    if (rows.empty()) return;
    amplitudes(rows, source) = ComplexLu(normal(rows, rows)).solve(residual(rows, source));
  });
  return complex_product(waves, amplitudes);
}

} // namespace

Vector fit_relaxed(const StartModel& on, const Mask& feasible, const Vector& start, int steps,
                   double enough) {
  const Grid& grid = on.grid;
  const Problem& problem = on.problem;
  const Cells cells = nonzero_cells(feasible.cast<double>());
  const Index channels = problem.channel_count();
  const auto admissible = [&](const Vector& x) -> Vector {
    return feasible.replicate(channels, 1).select(problem.prior.clamp(x).cwiseMax(0), 0);
  };
  const WeightedSamples& samples = on.samples;
  std::vector<Smoother> smoothers(channels, Smoother(grid));
  Vector size = admissible(start.cwiseAbs()), ahead = size;
  for (int step = 0; step < steps && !cells.empty(); ++step) {
    report_progress("relaxed fit", as_real(step) / steps);
    ahead = without_faint(ahead, faint_share);
    const auto solution = on.model->solve(problem.filling(ahead));
    const ComplexMatrix residual = samples.values - samples.weigh(solution->samples());
    const double misfit = residual.norm() / samples.values.norm();
    if (misfit < enough) return ahead;
    if (step >= trial_steps && misfit > lost_misfit) break;
    const Sensitivity fields = solution->sensitivity(cells);
    const ComplexMatrix currents =
        least_currents(fields.receiver_fields() * samples.receiver_scales.asDiagonal(), residual,
                       samples.measured);
    const ComplexMatrix total = fields.source_fields() * samples.source_scales.asDiagonal() +
                                solution->radiate(cells, currents);
    ComplexVector change = ComplexVector::Zero(grid.size());
    change(cells) = total.conjugate().cwiseProduct(currents).rowwise().sum().array() /
                    total.rowwise().squaredNorm().array();
    ahead = admissible(ahead + problem.unknowns({change}));
    const double weight = smoothing_share * typical_level(magnitudes(grid, ahead));
    auto smooth = smoothers.begin();
    const Vector next = admissible(by_channel(
        grid, ahead, [&](const Vector& channel) { return (*smooth++)(channel, weight); }));
    ahead = admissible(next + std::min(step / (step + 3.0), most_momentum) * (next - size));
    size = next;
  }
  return size;
}

} // namespace monoscat
