#include "fit/starts/starts.hpp"

#include "fit/optimiser/stages.hpp"
#include "geometry/image_tools.hpp"

#include <array>

namespace monoscat {
namespace {

/// Bodies are opaque if a wave that crosses them loses this many nepers, to first order.
constexpr double opaque_depth = 1.5;
/// The outline is where the blurred image passes this share of q_min.
constexpr double wall_level = 0.25;
/// Im q over |Re q| in a filling.
constexpr double filling_loss = 0.4;
/// Re q of the fillings, in units of q_min.
constexpr std::array filling_levels{1.0, 1.6};
/// The most steps from each.
constexpr int filling_steps = 20;

Mask walls_of(const Fit& fit) {
  return blur(fit.grid, magnitudes(fit.grid, fit.x)).array() > wall_level;
}

} // namespace

void from_filled_leader(Search& search) {
  const Fit& first = search.report().leader()->coarse();
  const Vector inside = erode(first.grid, fill_holes(first.grid, walls_of(first)).cast<double>());
  if (inside.isZero(0)) return;
  Fit start{first.grid, {}};
  start.filling = {first.filling.contrast.sum() / inside.sum() * inside};
  search.submit(continue_fit(search.problem(), std::move(start), filling_steps, false));
}

void from_even_fillings(Search& search) {
  const Problem& problem = search.problem();
  const Fit& first = search.report().leader()->coarse();
  const Grid& grid = first.grid;
  const Mask walls = walls_of(first), whole = fill_holes(grid, walls);
  if (!whole.any()) return;
  const double width =
      std::pow(as_real(whole.count()) * grid.pixel_volume(), 1.0 / grid.dimension());
  const double absorption =
      whole.select(first.filling.contrast.imag(), 0).sum() / as_real(whole.count());
  if (problem.lowest_k() * width * absorption / 2 < opaque_depth) return;

  const Complex unit(problem.prior.q_min, filling_loss * std::abs(problem.prior.q_min));
  for (const Mask* outline : {&whole, &walls}) {
    if (outline == &walls && walls == whole) break;
    const Vector inside = erode(grid, outline->cast<double>());
    for (const double level : filling_levels) {
      Fit start{grid, {}};
      start.filling = {level * unit * inside};
      search.submit(continue_fit(problem, std::move(start), filling_steps));
    }
  }
}

} // namespace monoscat
