// The one way from measurements to a result: examination, start, fit, verdict.
#include "data/diagnosis.hpp"
#include "data/sample_noise.hpp"
#include "data/samples.hpp"
#include "inverse/map/free_space_map.hpp"
#include "inverse/refine/search.hpp"
#include "inverse/support.hpp"
#include "pipeline/factors.hpp"
#include "pipeline/linear_methods.hpp"
#include "pipeline/refine.hpp"
#include "pipeline/series.hpp"
#include "pipeline/settings.hpp"
#include "pipeline/verdict.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// A wrong convention leaves a fit at least this far from the samples that have it.
constexpr double faulty_misfit = 0.4;

double misfit_of(const SampleFit& fit) {
  const auto measured = !fit.data.array().isNaN();
  return measured.select(fit.data - fit.model, 0).matrix().norm() /
         measured.select(fit.data, 0).matrix().norm();
}

/// The square or cube of this half-width about the origin.
Grid grid_around(double radius, int dimension, std::vector<Index> pixels) {
  if (pixels.size() <= 1)
    pixels = std::vector(dimension, pixels.empty() ? default_pixels(dimension) : pixels[0]);
  std::vector<double> region;
  for (int axis = 0; axis < dimension; ++axis) region.insert(region.end(), {-radius, radius});
  return {region, pixels};
}

class Reconstruction {
public:
  Reconstruction(const std::vector<Measurement>& data, Settings settings,
                 std::optional<Plan> plan = std::nullopt)
      : settings_(std::move(settings)), plan_(std::move(plan)),
        series_(data, settings_.both_signs ? 1 : settings_.q_min, [this](const Doubt& doubt) {
          if (doubt.code != doubt_codes::absorbing_scatterer || !models_absorption()) add({doubt});
        }) {
    require_settings(settings_);
    require(data.size() == 1 || refined(), "the method '", name_of(settings_.method),
            "' works at one frequency, but ", data.size(),
            " were given: choose one, or use the method 'refined', which fits them together");
  }
  Reconstruction(const Reconstruction&) = delete;
  Reconstruction& operator=(const Reconstruction&) = delete;

  Result on_grid(const Grid& grid) {
    require(settings_.pixels.empty(), "give either a grid or pixels, not both");
    require_fits(grid);
    series_.screen_all(grid);
    return run(grid, std::nullopt);
  }

  Result on_estimated_region() {
    series_.screen_all(std::nullopt);
    const Reading first = read_as_far_field(lowest(), std::nullopt, Accuracy::rough);
    const double radius = scatterer_radius(first);
    settings_.radius = settings_.radius.value_or(radius);
    const Grid grid = grid_around(radius, dimension_of(lowest()), settings_.pixels);
    require_fits(grid);
    // The disk of that search is often too tight to give a good image, so samples are completed
    // anew.
    return run(grid, first.expansion ? std::nullopt : std::optional(first));
  }

private:
  bool refined() const { return settings_.method == Method::refined; }
  bool models_absorption() const { return refined() && settings_.absorbing != false; }
  const Measurement& lowest() const { return series_.measurements().front(); }

  bool lacks_factors() const {
    const std::vector<Measurement>& all_data = series_.measurements();
    return std::any_of(all_data.begin(), all_data.end(),
                       [](const Measurement& data) { return !data.factor_known; });
  }

  void require_fits(const Grid& grid) const {
    for (const Measurement& data : series_.measurements()) require_region(data, grid);
    if (refined() || lacks_factors())
      require_search_fits(series_.measurements(), grid, settings_.q_min);
  }

  RefineSettings refine_settings() const {
    return {settings_.q_min, settings_.q_max, settings_.start, settings_.both_signs,
            settings_.absorbing};
  }

  /// Fits the unknown factors, and applies them to the samples and to the far field of the report.
  std::vector<Complex> calibrate(std::optional<CheckReport>& report, const Grid& grid) {
    if (!lacks_factors()) return {};
    const Factors factors = fit_factors(series_.measurements(),
                                        report ? std::optional(report->far_field) : std::nullopt,
                                        grid, refine_settings());
    if (factors.doubt) add({*factors.doubt});
    series_.apply_factors(factors.values);
    if (report) {
      const FarField& given = report->far_field;
      report->far_field = {given.k(), given.directions(), factors.values[0] * given.u_inf(),
                           std::abs(factors.values[0]) * given.noise_level(), given.polarization()};
    }
    return factors.values;
  }

  Result run(const Grid& grid, std::optional<Reading> reading) {
    if (!reading) reading = read_lowest(grid);
    if (reading) prepare_plan(reading->far_field, grid);

    add(find_ignored(settings_));
    std::optional<CheckReport> report;
    if (reading) report = series_.examine(0, *reading);
    series_.examine_rest(grid);
    const std::vector<Complex> factors = calibrate(report, grid);
    if (report) add(judge_settings(report->far_field, report->radius, grid, settings_));
    add(judge_resolution(series_.measurements().back(), grid, settings_.method));
    if (!refined()) add(judge_theory(lowest(), settings_.method));
    // The weak modes of a lossy host's stand-in far field have no sign.
    const bool shows_sign = lowest().attenuation == 0;
    if (report && shows_sign && !refined()) {
      const Doubts mixed = judge_signs(report->far_field);
      add(mixed.empty() ? judge_sign(report->far_field, settings_.q_min) : mixed);
    }

    Result result = report && plan_ && !refined()
                        ? image_from_far_field(report->far_field, *plan_, settings_)
                        : fit(report, grid);
    add(result.doubts);
    if (result.refinement && !result.refinement->converged) {
      // A fit that holds proves the sign better than the weak modes of a strong scatterer can.
      if (report && shows_sign && !settings_.both_signs && result.conducting.size() == 0 &&
          result.absorption.size() == 0)
        add(judge_sign(report->far_field, settings_.q_min));
      for (Index set = 0; set < length(series_.measurements()); ++set)
        if (!settings_.measurements.empty() || misfit_of(result.sample_fits[set]) > faulty_misfit)
          series_.diagnose_late(set, grid);
    }
    add(judge_support(result.support));

    result.doubts = doubts_;
    result.warnings = texts_of(doubts_);
    result.grid = grid;
    result.factors = factors;
    if (report) {
      result.noise_level = report->far_field.noise_level();
      result.completion_misfit = report->completion_misfit;
    } else {
      result.noise_level = lowest().noise_level.value_or(equivalent_noise_level(lowest(), grid));
    }
    return result;
  }

  /// Only the refinement can do without a far field.
  std::optional<Reading> read_lowest(const Grid& grid) const {
    if (refined() && !as_far_field(lowest()) && !can_expand(lowest(), grid)) return std::nullopt;
    return read_as_far_field(lowest(), enclosure_of(grid), Accuracy::full,
                             plan_ ? std::optional(plan_->directions()) : std::nullopt);
  }

  /// Early, so that work past a limit is refused before the diagnosis.
  void prepare_plan(const FarField& data, const Grid& grid) {
    if (plan_) require_plan_matches(*plan_, data);
    if (refined()) return;
    const Plan& plan = plan_ ? *plan_ : plan_.emplace(data.k(), data.directions(), grid);
    if (settings_.method == Method::monotonicity || settings_.method == Method::tikhonov)
      require_basis_fits(PlanTables::of(plan));
  }

  Result fit(const std::optional<CheckReport>& report, const Grid& grid) const {
    const Refinement refinement = refine_from(
        settings_.measurements.empty() ? series_.measurements() : settings_.measurements,
        report ? std::optional(report->far_field) : std::nullopt, grid, refine_settings());
    Result result;
    result.image = refinement.image;
    result.absorption = refinement.absorption;
    result.conducting = refinement.conducting;
    result.support =
        material_support(result.image, result.absorption, result.conducting, settings_.q_min);
    result.misfit = refinement.misfit;
    result.doubts = refinement.doubts;
    result.sample_fits = refinement.sample_fits;
    result.refinement = refinement;
    return result;
  }

  /// Every doubt passes through here.
  void add(const Doubts& doubts) {
    for (const Doubt& doubt : doubts) {
      doubts_.push_back(doubt);
      if (settings_.on_doubt) settings_.on_doubt(doubt);
    }
  }

  Settings settings_;
  std::optional<Plan> plan_;
  Doubts doubts_;
  Series series_;
};

} // namespace

Result reconstruct(const std::vector<Measurement>& data, const Grid& grid, const Settings& settings,
                   const Progress& progress) {
  const ProgressScope scope(progress);
  return Reconstruction(data, settings).on_grid(grid);
}

Result reconstruct(const std::vector<Measurement>& data, const Plan& plan, const Settings& settings,
                   const Progress& progress) {
  const ProgressScope scope(progress);
  return Reconstruction(data, settings, plan).on_grid(plan.grid());
}

Result reconstruct(const std::vector<Measurement>& data, const Settings& settings,
                   const Progress& progress) {
  const ProgressScope scope(progress);
  return Reconstruction(data, settings).on_estimated_region();
}

Result reconstruct(const FarField& data, const Plan& plan, const Settings& settings,
                   const Progress& progress) {
  return reconstruct(std::vector{samples_of(data)}, plan, settings, progress);
}

Result reconstruct(const FarField& data, const Grid& grid, const Settings& settings,
                   const Progress& progress) {
  return reconstruct(std::vector{samples_of(data)}, grid, settings, progress);
}

} // namespace monoscat
