#include "fit/tables/contrast_level.hpp"

#include "fit/problem/artefacts.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// Cells below this share of the highest level are haze, and belong to no body.
constexpr double faintest_body = 0.1;
/// A cell below this share of a neighbour is mostly outside the outline between them.
constexpr double half_filled = 0.5;
/// All but this share of the bodies' cells reach their least contrast. The rest are ripples.
constexpr double ripple_share = 0.15;
/// A cell lies on a plateau if its lowest neighbour has this share of its highest.
constexpr double flatness = 0.6;
/// A plateau of this many cells counts as a body, however small it is beside the others.
constexpr Index plateau_cells = 4;
/// Below this share of the highest level, a small body may be a patch of haze.
constexpr double faintest_small_body = 0.25;
/// An image has both signs if the lesser reaches this share of the highest level.
constexpr double telling_sign = 0.15;

/// Unlike haze, a faint body holds more of the image's norm than this many times the misfit.
constexpr double faint_body_misfits = 2;
/// It also holds at least this share, since a fit can hide the errors of its model in haze.
constexpr double least_faint_share = 0.03;

Vector sizes_of(const Fit& fit) {
  Vector squares = fit.filling.contrast.cwiseAbs2();
  if (fit.filling.excess_density.size() > 0) squares += fit.filling.excess_density.cwiseAbs2();
  return squares.cwiseSqrt();
}

Vector sorted_where(const Mask& chosen, const Vector& values) {
  Vector sorted = values(nonzero_cells(chosen.cast<double>()));
  std::sort(sorted.begin(), sorted.end());
  return sorted;
}

} // namespace

// Its flat core must be three cells thick, which the slope of a stronger body is not.
double faintest_plateau(const Fit& fit) {
  const Grid& grid = fit.grid;
  const Vector size = sizes_of(fit), smooth = blur(grid, size);
  const Mask flat = erode(grid, smooth).array() > flatness * dilate(grid, smooth).array();
  const double least_norm =
      std::max(faint_body_misfits * fit.misfit(), least_faint_share) * size.norm();
  double level = infinity;
  for (const Cells& core : components(grid, erode(grid, flat.cast<double>()).array() > 0)) {
    Vector body = Vector::Zero(grid.size());
    body(core).setOnes();
    const Vector values = sorted_where(body.array() > 0, size);
    const Index quarter = values.size() / 4;
    const double own = values(2 * quarter);
    // The tail of a graded body is flat from cell to cell, but not as a whole.
    if (values(quarter) > flatness * values(3 * quarter) &&
        own * dilate(grid, dilate(grid, body)).norm() > least_norm)
      level = std::min(level, own);
  }
  return level;
}

std::optional<ContrastLevel> level_of(const Fit& fit) {
  const Grid& grid = fit.grid;
  const Vector size = sizes_of(fit), nearby = dilate(grid, size);
  const double top = blur(grid, size).maxCoeff();
  if (!(top > 0)) return std::nullopt;

  // A cell on an outline is partly filled, and has a neighbour that shows with what.
  const Vector levels = sorted_where(
                   size.array() > (half_filled * nearby.array()).max(faintest_body * top), nearby),
               plateaus =
                   sorted_where(erode(grid, size).array() >
                                    (flatness * nearby.array()).max(faintest_small_body * top),
                                nearby);
  double least = levels(static_cast<Index>(ripple_share * as_real(levels.size())));
  if (plateaus.size() >= plateau_cells) least = std::min(least, plateaus(plateau_cells - 1));

  least = std::min(least, faintest_plateau(fit));
  const Vector real = blur(grid, fit.filling.contrast.real());
  const double positive = real.maxCoeff(), negative = -real.minCoeff(),
               lesser = std::min(positive, negative);
  if (lesser > faintest_small_body * top) least = std::min(least, lesser);
  return ContrastLevel{negative > positive ? -least : least, lesser > telling_sign * top,
                       level_above_haze(size)};
}

} // namespace monoscat
