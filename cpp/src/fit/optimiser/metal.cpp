#include "fit/optimiser/metal.hpp"

#include "fit/problem/artefacts.hpp"
#include "geometry/image_tools.hpp"
#include "geometry/resampling.hpp"

namespace monoscat {
namespace {

/// For TM waves, any negative contrast on a model's cells acts like a share below this.
constexpr double least_solid_share = 0.4;

/// As a share of the nearby peak. The wall of TM waves is at the centres of full cells, and that of
/// TE waves at their faces.
double wall_share(Polarization polarization) {
  return polarization == Polarization::tm ? 0.7 : 0.5;
}

} // namespace

bool is_solid(const Vector& shares) { return level_above_haze(shares) >= least_solid_share; }

Mask conducting_pixels(const Grid& grid, const Vector& shares, const Grid& pixels,
                       Polarization polarization) {
  const Vector peak = resample(grid, dilate(grid, shares), pixels);
  const Mask walls =
      peak.array() >= least_solid_share &&
      resample(grid, shares, pixels).array() >= wall_share(polarization) * peak.array();
  return fill_holes(pixels, walls);
}

Vector metal_depth(const Grid& grid, const Vector& shares, Polarization polarization) {
  const Eigen::ArrayXd depth =
      (shares - wall_share(polarization) * dilate(grid, shares).cwiseMax(least_solid_share))
          .array()
          .abs();
  return conducting_pixels(grid, shares, grid, polarization).select(depth, -depth);
}

} // namespace monoscat
