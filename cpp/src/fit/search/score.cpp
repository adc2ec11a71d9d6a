#include "fit/search/score.hpp"

#include "fit/optimiser/metal.hpp"
#include "fit/problem/variation.hpp"
#include "geometry/image_tools.hpp"

namespace monoscat {
namespace {

/// In units of q_min times the region's width. It keeps the logarithm of an empty image finite.
constexpr double least_variation = 0.01;

/// Re q, Im q, metal and density as four channels of contrast, which fits of any law can be
/// compared by.
Vector as_contrast(const Filling& filling) {
  Matrix channels = Matrix::Zero(filling.contrast.size(), 4);
  channels.col(0) = filling.contrast.real();
  channels.col(1) = filling.contrast.imag();
  if (filling.metal.size() > 0) channels.col(2) = metallic_contrast * filling.metal;
  if (filling.excess_density.size() > 0) channels.col(3) = filling.excess_density;
  return channels.reshaped();
}

} // namespace

double misfit_points(const ErrorModel& errors, double squared_misfit) {
  return errors.whitened(std::max(squared_misfit, errors.rig_floor()));
}

// The weight of the variation is not known, and marginalising over it gives a logarithm.
double variation_points(const Problem& problem, const Fit& fit) {
  const double unit = std::abs(problem.prior.q_min),
               face =
                   std::pow(fit.grid.spacing(0) / mean_width(fit.grid), fit.grid.dimension() - 1);
  const double variation = face * Variation(fit.grid).value(as_contrast(fit.filling) / unit);
  return std::log2(unit * (variation + least_variation));
}

double distance(const Fit& first, const Fit& second) {
  return relative_distance(as_contrast(first.filling),
                           resample_channels(second.grid, as_contrast(second.filling), first.grid));
}

} // namespace monoscat
