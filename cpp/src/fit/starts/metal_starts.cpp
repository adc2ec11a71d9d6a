#include "fit/starts/starts.hpp"

#include "fit/optimiser/metal.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/problem/variation.hpp"
#include "geometry/image_tools.hpp"

namespace monoscat {
namespace {

/// The most steps after each change of the metal.
constexpr int metal_steps = 15;
/// A cell with more metal is part of a wall.
constexpr double wall_share = 0.6;
/// A cell is dark below this share of the incident waves' intensity.
constexpr double darkness = 0.02;
/// A wall is already a solid body if it fills this share of its hull.
constexpr double solid_share = 0.9;
/// Each wall costs several fits, and more than this many are clutter.
constexpr Index max_walls = 4;
/// A wall with less than this share of the cells of the largest is clutter.
constexpr double least_wall = 0.1;
/// Hollowing leaves a skin of this many cells.
constexpr double skin_cells = 2;
/// In a wide body it leaves this share of the width.
constexpr double skin_share = 0.1;
/// The new cavity absorbs this much at first, which damps its resonances.
constexpr double cavity_loss = 0.1;

/// The data leave the inside of metal open, and no step moves a wall by half a wavelength.
class Reshaping {
public:
  Reshaping(const Problem& problem, const Problem& absorbing, Fit fit)
      : problem_(problem), absorbing_(absorbing), errors_(problem.errors()), fit_(std::move(fit)) {}

  Fit run() && {
    std::vector<Cells> walls =
        components(fit_.grid, metal().array() > wall_share || dark_cells().array());
    std::stable_sort(walls.begin(), walls.end(),
                     [](const Cells& a, const Cells& b) { return a.size() > b.size(); });
    walls.resize(std::min(length(walls), max_walls));
    for (const Cells& wall : walls)
      if (as_real(length(wall)) >= least_wall * as_real(length(walls[0])))
        reshape(hull(fit_.grid, wall));
    if (const Mask unseen = dark_cells().array() && metal().array() < wall_share; unseen.any())
      simplify_to(filled_at(unseen));
    return std::move(fit_);
  }

private:
  const Vector& metal() const { return fit_.filling.metal; }

  /// The cells that the shortest waves do not reach. They join the posts of a fence into a wall.
  Mask dark_cells() const {
    const Experiment& experiment = problem_.data.back().experiment;
    const auto model = problem_.make_model(fit_.grid, experiment);
    const auto brightness = [&](const Vector& x) -> Vector {
      const auto solution = model->solve(problem_.law->filling(x, experiment.k));
      const Sensitivity fields = solution->sensitivity(all_cells(fit_.grid));
      const Vector by_site = fields.source_fields().rowwise().squaredNorm();
      return channels_of(by_site, fields.sites_a_cell).row(0);
    };
    return brightness(fit_.x).array() < darkness * brightness(0 * fit_.x).array();
  }

  /// Goes on with one of the two problems, after a change to some cells.
  Fit refitted(const Problem& problem, const Mask& where, const Vector& shares,
               Complex contrast) const {
    Fit fit = fit_;
    Filling& filling = fit.filling;
    filling.metal = where.select(shares, filling.metal);
    filling.contrast = where.select(contrast, filling.contrast);
    return continue_fit(problem, std::move(fit), metal_steps);
  }

  Fit filled_at(const Mask& where) const {
    return refitted(problem_, where, where.cast<double>(), 0);
  }

  bool beats(const Fit& one, const Fit& other) const {
    return errors_.gain(one.squared_misfit, other.squared_misfit) > 1;
  }

  /// Takes the other fit if it is simpler and about as close.
  void simplify_to(Fit other) {
    const Variation variation(fit_.grid);
    if (!beats(fit_, other) && variation.value(other.x) < variation.value(fit_.x))
      fit_ = std::move(other);
  }

  /// If waves enter the body, its cavity is made deeper. Otherwise it is filled, if the data allow.
  void reshape(const Mask& body) {
    const bool solid = body.select(metal(), 0).sum() > solid_share * as_real(body.count());
    Fit filled = solid ? fit_ : filled_at(body);
    if (!try_hollowing(body, filled) && !solid) simplify_to(std::move(filled));
  }

  /// A rig's errors hide how deep a cavity is, and low frequencies have left it too shallow. So for
  /// such data the hollow body need only fit as well.
  bool try_hollowing(const Mask& body, const Fit& filled) {
    const double least = errors_.split(fit_.squared_misfit).independent;
    Vector core = body.cast<double>();
    const double width = std::pow(core.sum(), 1.0 / fit_.grid.dimension());
    for (int ring = 0; ring < std::lround(std::max(skin_cells, skin_share * width)); ++ring)
      core = erode(fit_.grid, core);
    if (!core.any() || errors_.gain(least, fit_.squared_misfit) <= 1) return false;
    Fit hollow = continue_fit(
        problem_, refitted(absorbing_, core.array() > 0, 0 * core, {0, cavity_loss}), metal_steps);
    const bool fits =
        hollow.squared_misfit <= errors_.rig_floor() ? !beats(fit_, hollow) : beats(hollow, fit_);
    if (!fits || !beats(hollow, filled)) return false;
    fit_ = std::move(hollow);
    return true;
  }

  const Problem &problem_, &absorbing_;
  ErrorModel errors_;
  Fit fit_;
};

} // namespace

Start from_shadow(Problem absorbing) {
  return [absorbing = std::move(absorbing)](Search& search) {
    const Problem& problem = search.problem();
    const auto promises = [&](const Fit& fit) {
      return fit.misfit() < hopeless_misfit(problem) && is_solid(fit.filling.metal);
    };
    Fit fit = locate(absorbing, {ComplexVector::Zero(first_grid(absorbing).size())}, false);
    if (promises(fit)) {
      fit = continue_fit(problem, std::move(fit), metal_steps);
      if (promises(fit)) fit = Reshaping(problem, absorbing, std::move(fit)).run();
    }
    if (promises(fit)) {
      search.submit(std::move(fit));
    } else {
      search.give_up(fit.misfit());
    }
  };
}

} // namespace monoscat
