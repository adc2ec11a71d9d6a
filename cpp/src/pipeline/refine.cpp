// Chooses the model grids, the starts and the order of the frequencies, and judges the outcome.
#include "geometry/image_tools.hpp"
#include "inverse/map/plan_tables.hpp"
#include "inverse/refine/body_fit.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <algorithm>
#include <monoscat/inverse/baselines.hpp>
#include <monoscat/inverse/reconstruct.hpp>

namespace monoscat {
namespace {

constexpr double max_model_cells = 120'000;

double shortest_wavelength(double k, double contrast) {
  return 2 * pi / (k * std::sqrt(1 + std::max(contrast, 0.0)));
}

Grid model_grid(const Grid& pixels, double cell) {
  std::vector<Index> counts;
  counts.reserve(pixels.dimension());
  for (int axis = 0; axis < pixels.dimension(); ++axis)
    counts.push_back(ceil_index(pixels.extent(axis) / cell - 1e-9));
  return {pixels.region(), counts};
}

/// The width of the cubes that fill `volume` with this many.
double cell_for(const Grid& grid, double volume, double cells) {
  return std::pow(volume / cells, 1.0 / grid.dimension());
}

double region_volume(const Grid& grid) { return grid.pixel_volume() * as_real(grid.size()); }

/// For finding the bodies: six cells a wavelength at a contrast somewhat above q_min.
Grid coarse_grid(const Grid& pixels, double k, double q_min) {
  const double cell =
      std::min(shortest_wavelength(k, 1.5 * q_min) / 6,
               cell_for(pixels, region_volume(pixels), pixels.dimension() == 2 ? 1024 : 2744));
  require(cell >= cell_for(pixels, region_volume(pixels), max_model_cells / 3),
          "the region is too many wavelengths wide for the method 'refined': its first model grid "
          "would pass the limit of ",
          max_model_cells / 3, " cells. Use a smaller region or a lower frequency");
  return model_grid(pixels, cell);
}

/// For their outlines: as fine as dense linear algebra on the bodies allows, and the waves in them
/// need.
Grid fine_grid(const Fit& coarse, double k, double q_min) {
  const Grid& grid = coarse.grid;
  const double filled =
      grid.pixel_volume() *
      as_real((coarse.x.array() > 0.25 * std::min(1.0, coarse.x.maxCoeff())).count());
  const double typical = coarse.x.squaredNorm() / coarse.x.sum();
  const double cell = std::min({cell_for(grid, filled, grid.dimension() == 2 ? 500 : 1500),
                                shortest_wavelength(k, q_min * typical) / 9, grid.spacing(0)});
  const double touched = grid.pixel_volume() * as_real((coarse.x.array() > 0).count());
  const double affordable =
      std::min(grid.spacing(0), cell_for(grid, touched, grid.dimension() == 2 ? 2000 : 4000));
  return model_grid(grid, std::max({cell, affordable, grid.spacing(0) / 4,
                                    cell_for(grid, region_volume(grid), max_model_cells)}));
}

void move_to(const Grid& grid, Fit& fit) {
  fit.x = resample(fit.grid, fit.x, grid);
  fit.x = (fit.x.array() > 0.02 * fit.x.maxCoeff()).select(fit.x, 0);
  fit.grid = grid;
}

double upper_bound(const RefineSettings& settings) {
  require_q_min(settings.q_min);
  if (!settings.q_max) return settings.q_min > 0 ? infinity : std::max(1.0, -0.99 / settings.q_min);
  require_contrast(*settings.q_max, "q_max");
  require(*settings.q_max / settings.q_min >= 1,
          "q_max must have the sign of q_min and be at least as far from zero, got q_min = ",
          settings.q_min, " and q_max = ", *settings.q_max);
  return *settings.q_max / settings.q_min;
}

/// In units of q_min.
Vector convex_start(const FarField& far_field, const Plan& plan, double q_min, double height) {
  Settings settings;
  settings.q_min = q_min;
  settings.linearization = Linearization::phase;
  ConvexProgram program = convex_program(far_field, plan, settings);
  // The paper's small alpha fills the whole admissible set. A large one gets the mass right, and
  // far more often starts the fit in the right valley.
  program.alpha = 10;
  program.upper *= height;
  return solve(program, {1e-2, 100}).image / std::abs(q_min);
}

class Search {
public:
  Search(std::vector<Measurement> measurements, const Grid& pixels, const RefineSettings& settings)
      : measurements_(std::move(measurements)), pixels_(pixels), q_min_(settings.q_min),
        upper_(upper_bound(settings)) {
    require(!measurements_.empty(), "there are no measurements to fit");
    for (const Measurement& measurement : measurements_) require_measurement(measurement, pixels);
    std::stable_sort(measurements_.begin(), measurements_.end(),
                     [](const auto& a, const auto& b) { return a.k < b.k; });
    double antennas = 0;
    for (const Measurement& measurement : measurements_)
      antennas += as_real(measurement.values.rows() + measurement.values.cols());
    require_memory(48 * antennas *
                       as_real(coarse_grid(pixels, measurements_.back().k, q_min_).size()),
                   "the refinement", "use fewer frequencies or antennas");
  }

  Grid first_grid() const { return coarse_grid(pixels_, measurements_.front().k, q_min_); }
  double noise() const { return noise_misfit(measurements_); }

  /// Low frequencies have fewer local minima, so they lead; each round adds half as much again.
  Fit locate(const Vector& start) const {
    Fit fit{first_grid(), start, {}};
    for (auto end = measurements_.begin(); end != measurements_.end();) {
      const double reach =
          end == measurements_.begin() ? end->k : std::max(end->k, 1.6 * (end - 1)->k);
      end =
          std::find_if(end, measurements_.end(), [&](const Measurement& m) { return m.k > reach; });
      move_to(coarse_grid(pixels_, (end - 1)->k, q_min_), fit);
      // Below three cells a wavelength, a cell could fit the data by resonating.
      const double resolved = square(2 * pi / (3 * (end - 1)->k * fit.grid.spacing(0))) - 1;
      const double upper = std::min(upper_, std::max(1.0, resolved / std::abs(q_min_)));
      fit_stage(DataFit({measurements_.begin(), end}, fit.grid, q_min_),
                {upper, 25, 1, "locating the bodies"}, fit);
    }
    return fit;
  }

  /// Returns the contrast on the pixels. A fit that has failed is not worth a finer grid.
  Vector sharpen(Fit& fit) const {
    if (fit.x.isZero(0) || fit.history.back() > noise() + 0.3)
      return q_min_ * resample(fit.grid, fit.x, pixels_);
    move_to(fine_grid(fit, measurements_.back().k, q_min_), fit);
    const DataFit data(measurements_, fit.grid, q_min_);
    fit_stage(data, {upper_, 5, 4, "fitting the outlines"}, fit);
    if (const auto image = fit_bodies(data, upper_, pixels_, fit)) return q_min_ * *image;
    return q_min_ * sample_sharply(fit.grid, fit.x, pixels_);
  }

private:
  std::vector<Measurement> measurements_;
  const Grid& pixels_;
  double q_min_, upper_;
};

void judge(Refinement& result, double q_min) {
  const bool collapsed = !(result.image.cwiseAbs().maxCoeff() > std::abs(q_min) / 2);
  const bool explained = result.misfit <= std::min({0.7, 3 * result.expected_misfit + 0.03,
                                                    1.2 * result.expected_misfit + 0.15});
  result.converged = explained && !collapsed;
  if (collapsed)
    result.warnings.emplace_back("the refinement collapsed: no pixel reaches half of q_min");
  if (!explained)
    result.warnings.push_back(
        message("the refinement left a misfit of ", result.misfit, " where the noise explains ",
                result.expected_misfit, " (starts tried: ", result.starts,
                "), so the image may be wrong. Check the region, the sign of q_min and the data's "
                "conventions, or add data at a lower frequency"));
}

} // namespace

Refinement refine(const std::vector<Measurement>& measurements, const FarField& far_field,
                  const Grid& grid, const RefineSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  const Search search(measurements, grid, settings);
  const Plan plan(far_field.k(), far_field.directions(), search.first_grid());
  const double q_min = settings.q_min;
  Refinement result;
  result.expected_misfit = search.noise();

  std::vector<std::function<Vector()>> starts;
  Vector convex;
  if (settings.start) {
    require_image(*settings.start, grid.size(), "the start");
    starts = {[&]() -> Vector {
      return resample(grid, (*settings.start / q_min).cwiseMax(0), plan.grid());
    }};
  } else {
    convex = convex_start(far_field, plan, q_min, 1);
    result.convex_image = q_min * resample(plan.grid(), convex, grid);
    starts = {[&] { return convex; }, [&] { return convex_start(far_field, plan, q_min, 2); },
              [&]() -> Vector {
                return indicator_support(factorization(plan, far_field)).cast<double>();
              },
              [&]() -> Vector { return Vector::Zero(convex.size()); }};
  }

  const auto attempt = [&](const std::function<Vector()>& start) {
    ++result.starts;
    return search.locate(start());
  };
  Fit best = attempt(starts.front());
  for (auto start = starts.begin() + 1; start != starts.end(); ++start) {
    if (best.history.back() <= 1.2 * result.expected_misfit + 0.08) break;
    const Fit other = attempt(*start);
    if (other.history.back() < best.history.back()) best = other;
  }
  result.image = search.sharpen(best);
  result.misfit = best.history.back();
  result.misfit_history = Eigen::Map<const Vector>(best.history.data(), length(best.history));
  judge(result, q_min);
  return result;
}

} // namespace monoscat
