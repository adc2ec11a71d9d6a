#include "fit/problem/artefacts.hpp"

#include "geometry/image_tools.hpp"

#include <algorithm>
#include <numeric>

namespace monoscat {
namespace {

/// Cells count by their value, but no more than the cell at this rank does.
constexpr double heaviest_rank = 0.85;
/// A right fit ripples up to this multiple of the bodies' level.
constexpr double artefact_height = 1.4;
/// A restart cuts the image off at this multiple of that level.
constexpr double clipped_height = 1.2;

double body_level(const Vector& x) { return std::max(typical_level(x), 1.0); }

} // namespace

double typical_level(const Vector& x) {
  Vector sorted = x(nonzero_cells(x)).cwiseAbs();
  if (sorted.size() == 0) return 0;
  std::sort(sorted.begin(), sorted.end());
  Vector mass = sorted.cwiseMin(
      sorted(static_cast<Index>(heaviest_rank * static_cast<double>(sorted.size()))));
  std::partial_sum(mass.begin(), mass.end(), mass.begin());
  return sorted(std::lower_bound(mass.begin(), mass.end(), mass.maxCoeff() / 2) - mass.begin());
}

double level_above_haze(const Vector& x) { return typical_level(without_faint(x, haze)); }

double artefact_share(const Grid& grid, const Vector& image, double trusted) {
  const Vector x = magnitudes(grid, image);
  if (x.isZero(0)) return 0;
  // The opening keeps what is three cells thick, and the further layer the slopes of that.
  // Without the blur, one dent would make a small body thin.
  const Vector solid =
      dilate(grid, dilate(grid, erode(grid, x).cwiseMax(erode(grid, blur(grid, x)))));
  const Vector top =
      (artefact_height * solid).cwiseMin(trusted).cwiseMax(artefact_height * body_level(x));
  return (x - top).cwiseMax(0).norm() / x.norm();
}

Vector clip_artefacts(const Grid& grid, const Vector& x) {
  const Vector size = magnitudes(grid, x);
  const double top = clipped_height * body_level(size);
  return by_channel(grid, x, [&](const Vector& channel) -> Vector {
    return (size.array() > top).select(top * channel.cwiseQuotient(size), channel);
  });
}

Vector delete_artefacts(const Grid& grid, const Vector& x) {
  const Vector size = magnitudes(grid, x);
  const Mask near_artefact = dilate(grid, size).array() > artefact_height * body_level(size);
  return by_channel(grid, clip_artefacts(grid, x), [&](const Vector& channel) -> Vector {
    return near_artefact.select(0, channel);
  });
}

} // namespace monoscat
