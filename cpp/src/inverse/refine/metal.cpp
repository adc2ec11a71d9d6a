#include "inverse/refine/metal.hpp"

#include "geometry/image_tools.hpp"
#include "inverse/refine/ghosts.hpp"

namespace monoscat {
namespace {

/// For TM waves, any negative contrast on a model's cells acts like a share below this.
constexpr double least_solid_share = 0.4;

/// Of the nearby peak. The wall of TM waves is at the centres of full cells, and that of TE waves at
/// their faces.
double wall_share(Polarization polarization) { return polarization == Polarization::tm ? 0.75 : 0.5; }

} // namespace

// For TM waves the odds of a share, over the cell's squared width, are a potential.
Vector rescale_metal(const Vector& shares, const Grid& from, const Grid& to,
                     Polarization polarization) {
  if (polarization == Polarization::te) return shares;
  const double factor = square(to.spacing(0) / from.spacing(0));
  return factor * shares.array() / (1 + (factor - 1) * shares.array());
}

bool is_solid(const Vector& shares) { return typical_level(shares) >= least_solid_share; }

Mask conducting_pixels(const Grid& grid, const Vector& shares, const Grid& pixels,
                       Polarization polarization) {
  const Vector peak = resample(grid, dilate(grid, shares), pixels);
  return fill_holes(pixels, peak.array() >= least_solid_share &&
                                resample(grid, shares, pixels).array() >=
                                    wall_share(polarization) * peak.array());
}

} // namespace monoscat
