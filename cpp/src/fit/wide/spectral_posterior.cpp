#include "fit/wide/spectral_posterior.hpp"

#include "fit/optimiser/model_grids.hpp"
#include "geometry/image_tools.hpp"
#include "linalg/dense.hpp"
#include "samples/random_errors.hpp"

#include <utility>

namespace monoscat {
namespace {

/// The error over what the power law predicts. The penalty restores a part of what the data miss.
/// It makes the error bars cover the random objects of bench/wide.py.
constexpr double error_share = 0.5;
/// The standard deviation of the logarithm of that, from one object to the next.
constexpr double error_spread = 0.25;
/// The share of the squared error that lies all over the object, and not at its edges.
constexpr double spread_share = 0.2;
/// About so many modes stand for all.
constexpr Index sampled_modes = 4000;
constexpr double trial_point_count = 4000;

/// Where the squared error lies, with the mean 1.
Vector envelope_of(const Grid& grid, const Vector& x) {
  const auto channels = channels_of(x, grid.size());
  Vector steps = Vector::Zero(grid.size());
  for (Index cell = 0; cell < grid.size(); ++cell)
    for (int side = 0; side < 4; ++side)
      if (const Index other = neighbour(grid, cell, side / 2, side % 2 == 0 ? -1 : 1); other >= 0)
        steps(cell) += (channels.row(other) - channels.row(cell)).squaredNorm();
  const Vector edges = blur(grid, steps), body = blur(grid, channels.rowwise().squaredNorm());
  return (1 - spread_share) / edges.mean() * edges + spread_share / body.mean() * body;
}

} // namespace

SpectralPosterior::SpectralPosterior(Problem problem, const PaddedGrid& padded_grid,
                                     const Evidence& evidence)
    : problem_(std::move(problem)), grid_(padded_grid.grid()), x_(evidence.x),
      sharp_(evidence.sharp), envelope_(envelope_of(grid_, x_)) {
  const Eigen::ArrayXd squares = padded_grid.frequencies().cast<double>().rowwise().squaredNorm(),
                       law = (square(2 * pi / mean_width(grid_)) + squares).pow(-1.5),
                       seen = (evidence.hessian.entry(0, 0) > 0).select(squares, 0);
  // The law has the image's own slopes, at the frequencies that the data show.
  const Vector strengths =
      padded_grid.transform().forward(padded_grid.pad(x_)).cast<double>().cwiseAbs2().transpose() *
      seen.matrix() / (seen * law).sum();
  const Index channels = strengths.size(), stride = (law.size() / sampled_modes) | 1;
  const double period_cells =
                   as_real(padded_grid.transform().period(0) * padded_grid.transform().period(1)),
               mean = as_real(stride) / as_real(grid_.size());
  UniformNumbers uniform(0);
  for (Index first = 0; first + stride <= law.size(); first += stride) {
    const Index mode = first + static_cast<Index>(as_real(stride) * (uniform() + 1) / 2);
    modes_.emplace_back(mean * law(mode) * strengths,
                        Matrix::NullaryExpr(channels, channels, [&](Index row, Index column) {
                          return evidence.hessian.entry(row, column)(mode) / evidence.variance /
                                 mean;
                        }));
  }
  // The integral of the law outside the square of frequencies up to pi over a cell's width.
  unresolved_ = period_cells / as_real(grid_.size()) * std::sqrt(2.0) *
                std::pow(grid_.spacing(0) / pi, 3) * strengths;
}

Vector SpectralPosterior::variances(double noise_factor) const {
  Vector sum = unresolved_;
  for (const auto& [prior, curvature] : modes_) {
    const Vector scales = prior.cwiseSqrt() / noise_factor;
    Matrix precision = scales.asDiagonal() * curvature * scales.asDiagonal();
    // Above the rounding of single precision.
    precision.diagonal() = 1 + (1 + 1e-6) * precision.diagonal().array();
    const Cholesky factor(precision);
    for (Index channel = 0; channel < sum.size(); ++channel)
      sum(channel) +=
          prior(channel) * factor.solve_lower(Vector::Unit(sum.size(), channel)).squaredNorm();
  }
  return square(error_share) * sum;
}

Grid SpectralPosterior::trial_points() const { return grid_of_about(trial_point_count, grid_); }

Posterior::Draws SpectralPosterior::draws(const Grid& points, const DrawSettings& settings) const {
  const Mask inside =
      problem_.prior.interior.cells_of(points).replicate(problem_.channel_count(), 1);
  const Vector center = inside.select(sample_wide_image(grid_, x_, sharp_, points), 0),
               deviations = inside.select((resample(grid_, envelope_, points) *
                                           variances(settings.noise_factor).transpose())
                                              .reshaped()
                                              .cwiseSqrt(),
                                          0);
  return {image_of(problem_, center, {}), [this, center, deviations, settings](Index number) {
            const Vector normal = settings.normal(center.size() + 1, number);
            return image_of(problem_,
                            center + std::exp(error_spread * normal(center.size())) *
                                         deviations.cwiseProduct(normal.head(center.size())),
                            {});
          }};
}

} // namespace monoscat
