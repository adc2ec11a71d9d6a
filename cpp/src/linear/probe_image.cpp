#include "geometry/cells.hpp"
#include "geometry/image_tools.hpp"
#include "linear/probe.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// Between the centres that are probed, a guarantee must allow for the worst. So pixels are cut as
/// finely as this, within so many centres, and so many times the square of the directions.
constexpr Index finest_probe_cut = 7;
constexpr double most_centers = 1U << 17U, most_work = 1e8;

/// A peak of the radii is a body if it rises by this share of their range. Its core is where they
/// keep this share of the peak, and the support is the core's disks, shrunk by this factor.
constexpr double least_peak = 0.4, core_share = 0.75, shrinkage = 0.8;

/// In cycles. When a phase passes a whole one, the next lies only so far behind it: disks and balls
/// show at least these. Those of negative contrast deflect the waves more, which spreads the
/// phases.
constexpr double sure_positive_phase = 0.75, sure_negative_phase = 0.625;

/// Odd, so that the pixels' own centres are probed.
Index cut_for(const Grid& grid, Index directions) {
  const double centers = std::min(most_centers, most_work / square(as_real(directions)));
  Index cut = finest_probe_cut;
  while (cut > 1 && as_real(grid.size()) * std::pow(cut, grid.dimension()) > centers) cut -= 2;
  return cut;
}

/// For each cell, the value at the peak that it climbs to.
Vector peaks_above(const Grid& grid, const Vector& values) {
  Cells uphill = highest_neighbours(grid, values);
  for (bool moved = true; moved;) {
    moved = false;
    for (Index& cell : uphill) {
      moved = moved || uphill[cell] != cell;
      cell = uphill[cell];
    }
  }
  return values(uphill);
}

void mark_disk(Mask& marked, const Grid& grid, const std::array<double, 3>& center, double radius) {
  // The pixels along an axis whose centres are within a distance, as [first, end).
  const auto within = [&](int axis, double distance) -> std::pair<Index, Index> {
    if (axis == grid.dimension()) return {0, 1};
    const auto first_past = [&](double x) {
      return std::clamp<Index>(ceil_index((x - grid.lower(axis)) / grid.spacing(axis) - 0.5), 0,
                               grid.pixels(axis));
    };
    return {first_past(center[axis] - distance), first_past(center[axis] + distance)};
  };
  const auto across = [&](int axis, Index pixel, double distance) {
    if (axis == grid.dimension()) return distance;
    const double offset =
        grid.lower(axis) + (as_real(pixel) + 0.5) * grid.spacing(axis) - center[axis];
    return std::sqrt(std::max(square(distance) - square(offset), 0.0));
  };
  for (auto [z, z_end] = within(2, radius); z < z_end; ++z) {
    const double in_plane = across(2, z, radius);
    for (auto [y, y_end] = within(1, in_plane); y < y_end; ++y) {
      const auto [x, x_end] = within(0, across(1, y, in_plane));
      marked.segment(grid.index({x, y, z}), x_end - x).setConstant(true);
    }
  }
}

/// The bounds pass the true depth by about the resolution, so the largest disks overstate a body.
Mask support_of(const Grid& grid, const Grid& fine, const Vector& radii) {
  const Vector peaks = peaks_above(fine, radii);
  const double lowest_body = radii.minCoeff() + least_peak * (radii.maxCoeff() - radii.minCoeff());
  Mask support = Mask::Constant(grid.size(), false);
  for (Index cell = 0; cell < fine.size(); ++cell) {
    if (peaks(cell) <= lowest_body || radii(cell) < core_share * peaks(cell)) continue;
    std::array<double, 3> center{};
    for (int axis = 0; axis < fine.dimension(); ++axis)
      center[axis] =
          fine.lower(axis) + (as_real(fine.position(cell)[axis]) + 0.5) * fine.spacing(axis);
    mark_disk(support, grid, center, shrinkage * radii(cell));
  }
  return support;
}

std::vector<Doubt> judge_phases(double largest, double q_min) {
  const double cycles = largest / (2 * pi);
  if (cycles <= (q_min > 0 ? sure_positive_phase : sure_negative_phase)) return {};
  return {Doubt{doubt_codes::phase_near_cycle,
                message("the largest phase of the data is ", percent(cycles),
                        " of a cycle, so another may have passed a whole one, and the bounds are "
                        "not guaranteed. The scatterer is too strong at this frequency, or has "
                        "contrast of the other sign, or the noise level is too low")}};
}

} // namespace

Result probe_image(const FarField& data, const Grid& grid, double q_min) {
  const RaisedPhases raised(data, q_min);
  const double largest = raised.phases.values.maxCoeff();
  const Index cut = cut_for(grid, data.directions().size());
  const Grid fine = cut_pixels(grid, cut);
  Result result;
  const Vector radii = probe(raised, data, fine, all_cells(fine), q_min);
  result.fine_radii = radii.cwiseMax(outer_disks(raised, data, fine, q_min));
  result.image = radii(middle_cells(grid, cut));
  // Noise alone raises no phase past this.
  result.support = largest > 2 * raised.shift ? support_of(grid, fine, radii)
                                              : Mask::Constant(grid.size(), false);
  result.doubts = judge_phases(largest, q_min);
  if (raised.needed_level)
    result.notes.push_back(message(
        "the data have more error than their noise level, so the bounds allow for a level of ",
        significant(*raised.needed_level, 2)));
  return result;
}

} // namespace monoscat
