#include "inverse/refine/search.hpp"

#include "data/samples.hpp"
#include "geometry/image_tools.hpp"
#include "inverse/refine/body_fit.hpp"
#include "inverse/refine/model_grids.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// Low frequencies have fewer local minima, so they lead. Each round reaches this much higher: a
/// longer stride saves rounds, and risks the next valley.
constexpr double frequency_stride = 1.6;
/// Locating starts far off and looks for new bodies on every step. Outlining starts close, on a
/// grid where each step and each look costs far more.
constexpr int locating_steps = 25, outlining_steps = 5, outlining_search_period = 4;
/// A fit this far above what the errors explain is not worth more steps while there are other
/// starts, and never worth a finer grid.
constexpr double unpromising_excess = 0.1;
/// A negative contrast stays above this, where waves still travel.
constexpr double lowest_contrast = -0.99;
/// For each cell: the solver's factors and the Hessian's leading modes; and all copies of one
/// antenna's field.
constexpr double bytes_a_cell = 1e4, bytes_a_field = 40;

} // namespace

ContrastRange::ContrastRange(double nearest, std::optional<double> q_max, bool both_signs)
    : q_min(both_signs ? std::abs(nearest) : nearest), limits{0, infinity} {
  require_q_min(q_min);
  if (q_min < 0) limits.upper = std::max(1.0, lowest_contrast / q_min);
  if (q_max) {
    const double farthest = both_signs ? std::abs(*q_max) : *q_max;
    require_contrast(farthest, "q_max");
    limits.upper = farthest / q_min;
    require(limits.upper >= 1, "q_max must ", both_signs ? "" : "have the sign of q_min and ",
            "be at least as far from zero, got q_min = ", nearest, " and q_max = ", *q_max);
  }
  if (!both_signs) return;
  require(q_min < 1, "with both signs, |q_min| must be below 1, since no contrast reaches -1; got ",
          nearest);
  limits.lower = -std::min(limits.upper, std::max(1.0, -lowest_contrast / q_min));
}

void require_search_fits(const std::vector<Measurement>& measurements, const Grid& pixels,
                         double q_min) {
  double antennas = 0, highest = 0;
  for (const Measurement& measurement : measurements) {
    antennas += as_real(measurement.values.rows() + measurement.values.cols());
    highest = std::max(highest, measurement.k);
  }
  require_memory((bytes_a_cell + bytes_a_field * antennas) *
                     as_real(coarse_grid(pixels, highest, q_min).size()),
                 "the refinement", "use a smaller region, or fewer frequencies or antennas");
}

Search::Search(std::vector<Measurement> measurements, Grid pixels, ContrastRange range,
               ModelFactory make_model)
    : measurements_(by_wave_number(std::move(measurements), pixels)), pixels_(std::move(pixels)),
      range_(range), make_model_(std::move(make_model)) {
  require_search_fits(measurements_, pixels_, range_.q_min);
}

Grid Search::first_grid() const {
  return coarse_grid(pixels_, measurements_.front().k, range_.q_min);
}

Limits Search::limits_on(const Grid& grid, double k) const {
  const double resolved = std::max(1.0, resolved_contrast(grid, k) / std::abs(range_.q_min));
  return {range_.limits.lower, std::min(range_.limits.upper, resolved)};
}

Fit Search::locate(const Vector& start, bool patient) const {
  bool given_up = false;
  Fit fit{first_grid(), start, {}};
  for (auto end = measurements_.begin(); end != measurements_.end();) {
    const double reach =
        end == measurements_.begin() ? end->k : std::max(end->k, frequency_stride * (end - 1)->k);
    end = std::find_if(end, measurements_.end(), [&](const Measurement& m) { return m.k > reach; });
    const double k = (end - 1)->k;
    move_to(coarse_grid(pixels_, k, range_.q_min), fit);
    const std::vector<Measurement> reached(measurements_.begin(), end);
    const double hopeless = patient ? infinity : allowed_misfit(reached) + unpromising_excess;
    // A fit that was given up takes no more steps, but needs its misfit to all the data.
    fit_stage(
        DataFit(reached, fit.grid, range_.q_min, make_model_),
        {limits_on(fit.grid, k), given_up ? 0 : locating_steps, 1, "locating the bodies", hopeless},
        fit);
    given_up = given_up || fit.history.back() > hopeless;
  }
  return fit;
}

Fit Search::without_gap(Fit fit) const {
  fit_stage(DataFit(measurements_, fit.grid, range_.q_min, make_model_),
            {range_.limits, outlining_steps, outlining_search_period, "trying a lower contrast",
             infinity, false},
            fit);
  return fit;
}

Search::Image Search::sharpen(Fit& fit) const {
  const double q_min = range_.q_min;
  if (fit.x.isZero(0) || fit.history.back() > allowed() + unpromising_excess)
    return {q_min * resample(fit.grid, fit.x, pixels_), false};
  move_to(fine_grid(fit, measurements_.back().k, q_min), fit);
  const DataFit data(measurements_, fit.grid, q_min, make_model_);
  fit_stage(data, {range_.limits, outlining_steps, outlining_search_period, "fitting the outlines"},
            fit);
  if (const auto image = fit_bodies(data, range_.limits, pixels_, fit))
    return {q_min * *image, true};
  return {q_min * sample_sharply(fit.grid, fit.x, pixels_), false};
}

} // namespace monoscat
