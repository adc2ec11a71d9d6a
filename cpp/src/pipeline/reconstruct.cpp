// The one way from measurements to a result: examination, start, fit, verdict.
#include "examine/default_region.hpp"
#include "examine/examine.hpp"
#include "examine/noise.hpp"
#include "fit/antenna_fit.hpp"
#include "fit/factors.hpp"
#include "fit/magnitude_fit.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/tables/hypotheses.hpp"
#include "fit/tables/wide_trials.hpp"
#include "linear/image.hpp"
#include "linear/map/plan_tables.hpp"
#include "linear/probe_image.hpp"
#include "multipole/thinning.hpp"
#include "pipeline/flaw_image.hpp"
#include "pipeline/settings.hpp"
#include "result/fit_result.hpp"
#include "result/imaged_pixels.hpp"
#include "result/physical_values.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/missing.hpp"
#include "samples/rays.hpp"
#include "samples/samples.hpp"
#include "verdict/aperture.hpp"
#include "verdict/data_verdict.hpp"
#include "verdict/rig_verdict.hpp"
#include "verdict/setup_verdict.hpp"

namespace monoscat {
namespace {

/// A wrong convention leaves a fit at least this far from the samples that have it.
constexpr double faulty_misfit = 0.4;

double misfit_of(const SampleFit& fit) {
  const auto measured = !fit.data.array().isNaN();
  return measured.select(fit.data - fit.model, 0).matrix().norm() /
         measured.select(fit.data, 0).matrix().norm();
}

class Reconstruction {
public:
  Reconstruction(const std::vector<Measurement>& data, const Settings& settings,
                 std::optional<Plan> plan = std::nullopt)
      : settings_(plan ? with_plan(settings, *plan) : settings), method_(method_of(settings_)),
        misfits_(settings.on_misfit),
        deadline_(refined() ? deadline_after(settings.time_limit) : std::nullopt),
        plan_(std::move(plan)), known_(known_in(settings_)),
        series_(data, sign(), [this](const Doubt& doubt) { add_of_data(doubt); }) {
    require_settings(settings_);
    require(data.size() == 1 || refined(), "the method '", name_of(method_),
            "' works at one frequency, but ", data.size(),
            " were given: choose one, or use the method 'refined', which fits them together");
    for (const Measurement& each : data) add(each.doubts);
    if (known_ != nullptr)
      inspection_.emplace(*known_, series_.measurements(), settings_, deadline_);
  }
  Reconstruction(const Reconstruction&) = delete;
  Reconstruction& operator=(const Reconstruction&) = delete;

  Result on_grid(const Grid& grid) {
    require(settings_.pixels.empty(), "give either a grid or pixels, not both");
    return screen_and_run(grid);
  }

  Result on_estimated_region() {
    require(!settings_.magnitude_only,
            "magnitudes alone do not show the object's size before a fit: give a region");
    if (known_ != nullptr && known_->box)
      return screen_and_run(own_grid(region_over(*known_->box)));
    calibrate_antennas(std::nullopt);
    if (const auto shadow = wide_shadow(lowest())) {
      const Grid square = own_grid(region_around(shadow->center, shadow->radius));
      if (!settings_.pixels.empty()) return screen_and_run(square);
      return screen_and_run(
          {square.region(), default_pixels_for(series_.measurements().back(), square)});
    }
    series_.screen_all(std::nullopt);
    const Reading first = read(std::nullopt, Accuracy::rough);
    const double radius = scatterer_radius(first);
    settings_.radius = settings_.radius.value_or(radius);
    const Grid grid = own_grid(region_around(first.center, radius));
    require_fits(grid);
    if (is_wide_task(grid)) wide_.emplace(task_on(grid, std::nullopt), antennas());
    // The disk of that search is often too tight to give a good image, so samples are completed
    // anew.
    return run(grid, first.expansion ? std::nullopt : std::optional(first));
  }

private:
  bool refined() const { return method_ == Method::refined; }
  bool models_absorption() const {
    return (refined() && settings_.absorbing != false) || (known_ != nullptr && known_->absorbs);
  }
  bool has_sign() const { return !settings_.both_signs && settings_.q_min != 0; }
  /// The sign of the whole scatterer's contrast.
  double sign() const {
    if (known_ != nullptr && known_->box) return known_->sign;
    return has_sign() ? settings_.q_min : 1;
  }
  /// What holds the whole scatterer.
  Grid box_for(const Grid& grid) const { return known_ != nullptr ? known_->box_with(grid) : grid; }
  const Measurement& lowest() const { return series_.measurements().front(); }

  /// Where the caller gave no region.
  Grid own_grid(const std::vector<double>& wanted) {
    const std::vector<double> region = known_ != nullptr
                                           ? clear_of_antennas(wanted, series_.measurements())
                                           : within_antennas(wanted, series_.measurements());
    if (region != wanted)
      notes_.emplace_back("the region was shrunk to keep clear of the antennas: nothing outside "
                          "it is imaged");
    return grid_on(region, settings_.pixels);
  }

  bool lacks_factors() const {
    const std::vector<Measurement>& all_data = series_.measurements();
    return std::any_of(all_data.begin(), all_data.end(),
                       [](const Measurement& data) { return !data.certain.factor; });
  }

  bool is_wide_task(const Grid& grid) const {
    return refined() && !inspection_ && !settings_.magnitude_only &&
           settings_.measurements.empty() &&
           suits_wide_search(series_.measurements(), grid, refine_settings(settings_));
  }

  void require_fits(const Grid& grid) const {
    const std::vector<Experiment> experiments = experiments_of(series_.measurements());
    for (const Experiment& experiment : experiments)
      (known_ != nullptr ? require_region : require_imaged_part)(experiment, grid);
    if (is_wide_task(grid)) {
      require_wide_fit_fits(experiments, grid);
    } else if (refined() || (lacks_factors() && !inspection_)) {
      require_fit_fits({experiments.begin(), experiments.end()}, grid, settings_.q_min);
    }
  }

  RigCalibration* antennas() { return calibration_ ? &*calibration_ : nullptr; }

  ObjectTask task_on(const Grid& grid, const std::optional<CheckReport>& report) const {
    return {settings_.measurements.empty() ? series_.measurements() : settings_.measurements,
            report ? std::optional(far_field_of(*report)) : std::nullopt, grid,
            refine_settings(settings_), deadline_};
  }

  /// A baseline gets the same antennas.
  void calibrate_antennas(const std::optional<Grid>& box) {
    const std::vector<Measurement>& recorded = series_.measurements();
    if (std::none_of(recorded.begin(), recorded.end(), needs_calibration)) return;
    std::vector<Measurement>& baselines = settings_.baseline;
    baselines = match_baselines(recorded, baselines);
    if (settings_.magnitude_only)
      std::for_each(recorded.begin(), recorded.end(), require_phases_to_calibrate);
    const RigCalibration& calibration =
        calibration_.emplace(with_known_as_calibrator(recorded, settings_), enclosure_of(box));
    series_.replace(calibration.measurements());
    for (Index set = 0; set < length(baselines); ++set)
      baselines[set] = calibration.calibrated(baselines[set], set);
    if (known_ != nullptr)
      inspection_.emplace(*known_, series_.measurements(), settings_, deadline_,
                          cause_after(calibration));
  }

  /// Errors of the antennas show most at the highest wave number. Against a baseline they cancel.
  std::optional<Doubt> judge_antennas(const Grid& box) const {
    if (calibration_) return judge_calibration(*calibration_);
    if (!settings_.baseline.empty()) return std::nullopt;
    return judge_reference(series_.measurements().back(), enclosure_of(box));
  }

  Result screen_and_run(const Grid& grid) {
    require_fits(grid);
    calibrate_antennas(box_for(grid));
    if (settings_.magnitude_only) return finished(image_magnitudes(grid), grid);
    if (const auto whole = as_far_field(without_zeros(lowest()))) prepare_plan(*whole, grid);
    if (is_wide_task(grid)) {
      WideSearch& search = wide_.emplace(task_on(grid, std::nullopt), antennas());
      // A complete far field is soon examined, and may fit well under a wrong convention.
      if (!as_far_field(lowest()) && search.settles_by_reciprocity()) {
        series_.accept(search.measurements(), grid);
        return run(grid, std::nullopt, true);
      }
      if (calibration_) series_.replace(calibration_->measurements());
    }
    series_.screen_all(wide_ ? wide_->filled_region() : box_for(grid));
    return run(grid, std::nullopt);
  }

  /// Fits the unknown factors, and applies them to the samples and to the far field of the report.
  Factors calibrate(std::optional<CheckReport>& report, const Grid& grid) {
    if (!lacks_factors()) return {};
    fitted_factors_ = true;
    Factors factors = fit_factors(series_.measurements(),
                                  report ? std::optional(report->far_field) : std::nullopt, grid,
                                  refine_settings(settings_), deadline_);
    if (factors.doubt) add({*factors.doubt});
    series_.apply_factors(factors.values);
    if (report) {
      const FarField& given = report->far_field;
      report->far_field = {given.k(), given.directions(), factors.values[0] * given.u_inf(),
                           std::abs(factors.values[0]) * given.noise_level(), given.polarization()};
    }
    return factors;
  }

  Result run(const Grid& grid, std::optional<Reading> reading, bool examined = false) {
    const Grid box = box_for(grid);
    // Only the refinement can do without a far field.
    if (!reading && !examined &&
        (!refined() || as_far_field(lowest()) || can_expand(lowest(), box)))
      reading = read(enclosure_of(box), Accuracy::full);
    if (reading) prepare_plan(as_far_field(lowest()).value_or(reading->far_field), grid);

    add(find_ignored(settings_));
    std::optional<CheckReport> report;
    if (reading) report = series_.examine(0, *reading, box);
    series_.examine_rest(wide_ ? wide_->filled_region() : box, [&] { return judge_antennas(box); });
    return finished(
        inspection_ ? image_change(*inspection_, report, grid) : image_object(report, grid), grid);
  }

  Result image_magnitudes(const Grid& grid) {
    add(find_ignored(settings_));
    judge_setup(std::nullopt, grid);
    if (const auto doubt = calibration_ ? judge_calibration(*calibration_) : std::nullopt)
      add({*doubt});
    if (const auto doubt = judge_aperture(lowest(), enclosure_of(grid).center)) add_of_data(*doubt);
    Result result = refine_magnitudes(
        {series_.measurements(), std::nullopt, grid, refine_settings(settings_), deadline_},
        calibration_ ? cause_after(*calibration_) : AntennaCause::untried);
    add_verdict(result);
    if (!ran_out_of_time(result)) add(judge_support(result.support));
    return result;
  }

  /// In the terms of the samples that were imaged.
  void describe(Result& result, const std::vector<Measurement>& imaged, const Grid& grid) const {
    if (estimates_contrast(method_)) add_physical_values(result, imaged, grid, known_);
    if (!settings_.magnitude_only) result.relative_noise = relative_noise(imaged);
  }

  Result finished(Result result, const Grid& grid) {
    add(aperture_doubts_);
    if (calibration_) {
      result.antennas = calibration_->rigs();
      notes_.push_back(note_on(*calibration_));
    }
    result.doubts = doubts_;
    result.warnings = texts_of(doubts_);
    result.grid = grid;
    if (auto note = keep_to_imaged_pixels(result, series_.measurements(), grid))
      notes_.push_back(*note);
    if (refined() && !settings_.measurements.empty()) {
      describe(result, by_wave_number(settings_.measurements, grid), grid);
    } else {
      describe(result, series_.measurements(), grid);
    }
    if (series_.zeros() > 0)
      notes_.push_back(
          message(series_.zeros(), " samples are exactly zero, and count as not measured"));
    result.notes.insert(result.notes.end(), notes_.begin(), notes_.end());
    if (plan_ && uses_modes(method_)) {
      if (settings_.modes) result.modes = plan_->order();
      if (auto note = advise_modes(*plan_, method_)) result.notes.push_back(*note);
    }
    return result;
  }

  /// Where the time of the method does not grow as the cube of the directions, that of the
  /// examination must not either.
  Reading read(const std::optional<Enclosure>& enclosure, Accuracy accuracy) const {
    const bool thin = refined() ? lowest().values.rows() > many_directions
                                : settings_.modes && uses_modes(method_);
    if (const auto whole = thin ? as_far_field(lowest()) : std::nullopt)
      if (auto thinned =
              read_thinned(*whole, center_of(lowest(), enclosure), has_energy_balance(lowest())))
        return *thinned;
    return read_as_far_field(lowest(), enclosure, accuracy,
                             plan_ ? std::optional(plan_->directions()) : std::nullopt);
  }

  /// A report's far field, on all the directions if the report's was thinned.
  FarField far_field_of(const CheckReport& report) const {
    return with_noise_level(as_far_field(lowest()).value_or(report.far_field),
                            report.far_field.noise_level());
  }

  /// Early, so that work past a limit is refused before the diagnosis.
  void prepare_plan(const FarField& data, const Grid& grid) {
    if (plan_) require_plan_matches(*plan_, data);
    if (!uses_modes(method_)) return;
    const bool needs_basis = method_ == Method::monotonicity || method_ == Method::tikhonov;
    // With many directions the plan's own tables take a second.
    if (const Index order = data.directions().size();
        needs_basis && !plan_ && !settings_.modes && !settings_.known)
      require_basis_fits(free_space_rank(data.k(), grid, order), grid.size(), order);
    const Plan& plan = plan_.emplace(
        plan_ ? plan_with(*plan_, settings_)
              : Plan(data.k(), data.directions(), grid, {settings_.known, settings_.modes}));
    if (needs_basis) require_basis_fits(PlanTables::of(plan).map());
  }

  void judge_setup(const std::optional<CheckReport>& report, const Grid& grid) {
    if (report)
      add(judge_directions(far_field_of(*report),
                           imaged_radius(series_.measurements(), box_for(grid)), settings_));
    add(judge_resolution(series_.measurements().back(), grid, method_));
    if (plan_ && uses_modes(method_)) add(judge_modes(*plan_));
  }

  Result image_change(Inspection& inspection, const std::optional<CheckReport>& report,
                      const Grid& grid) {
    judge_setup(report, grid);
    add(inspection.compare(series_.measurements(), grid,
                           report ? std::optional(far_field_of(*report).directions())
                                  : std::nullopt));
    Result result = inspection.image(grid, plan_);
    add_verdict(result);
    return result;
  }

  Result image_object(std::optional<CheckReport> report, const Grid& grid) {
    const Factors factors = calibrate(report, grid);
    judge_setup(report, grid);
    if (!refined()) add(judge_theory(lowest(), method_));
    // The weak modes of a lossy host's stand-in far field have no sign.
    const bool shows_sign = lowest().k.imag() == 0;
    if (report && shows_sign && !refined()) {
      const Doubts mixed = judge_signs(report->far_field);
      add(mixed.empty() ? judge_sign(report->far_field, settings_.q_min) : mixed);
    }

    Result result = image_by_method(report, grid);
    add_verdict(result);
    const bool cause_known = std::any_of(doubts_.begin(), doubts_.end(), [](const Doubt& doubt) {
      return doubt.code == doubt_codes::antenna_errors;
    });
    if (may_have_failed(result) && !cause_known) {
      // A fit that holds proves the sign better than the weak modes of a strong scatterer can.
      if (report && shows_sign && has_sign() && result.conducting.size() == 0 &&
          result.absorption.size() == 0)
        add(judge_sign(report->far_field, settings_.q_min));
      std::vector<Index> missed;
      for (Index set = 0; set < length(series_.measurements()); ++set)
        if (!settings_.measurements.empty() || misfit_of(result.sample_fits[set]) > faulty_misfit)
          missed.push_back(set);
      series_.diagnose_late(missed, grid);
    }
    if (!ran_out_of_time(result)) add(judge_support(result.support));

    result.factors = factors.values;
    if (result.refinement) {
      std::vector<Candidate>& candidates = result.refinement->candidates;
      candidates.insert(candidates.end(), factors.candidates.begin(), factors.candidates.end());
      if (factors.doubt && factors.doubt->code == doubt_codes::time_limit_reached)
        result.refinement->converged = false;
    }
    if (report) {
      result.noise_level = report->far_field.noise_level();
      result.completion_misfit = report->completion_misfit;
    } else {
      result.noise_level = lowest().noise.level.value_or(equivalent_noise_level(lowest(), grid));
    }
    return result;
  }

  Result image_by_method(const std::optional<CheckReport>& report, const Grid& grid) {
    if (report && method_ == Method::probe)
      return probe_image(far_field_of(*report), grid, settings_.q_min);
    return report && plan_ && !refined() ? linear_image(far_field_of(*report), *plan_)
                                         : fit(report, grid);
  }

  Result linear_image(const FarField& data, const Plan& plan) const {
    LinearImage image = image_from_far_field(data, plan, settings_);
    // Too few modes leave much unexplained, and are named as the cause.
    if (judge_modes(plan).empty())
      image.result.doubts = joined(image.result.doubts,
                                   judge_linear_fit(std::sqrt(image.unexplained / image.energy)));
    return image.result;
  }

  Result fit(const std::optional<CheckReport>& report, const Grid& grid) {
    const bool named = std::any_of(doubts_.begin(), doubts_.end(), names_a_fault);
    if (!wide_) return result_of(search(task_on(grid, report), named));
    wide_->go_on(series_.measurements());
    series_.replace(wide_->measurements());
    if (auto note = wide_->note_on_focus()) notes_.push_back(*note);
    const AntennaCause cause = named          ? AntennaCause::named
                               : calibration_ ? cause_after(*calibration_)
                                              : AntennaCause::untried;
    return result_of(
        wide_->refinement_or(cause, [&] { return search(task_on(grid, report), named); }));
  }

  /// For an object of any strength. With `named`, a fault of the data has been found.
  Refinement search(const ObjectTask& task, bool named) {
    if (named || !settings_.measurements.empty())
      return refine_as_given(task, named ? AntennaCause::named : AntennaCause::untried);
    // A factor that was fitted apart is not in the calibration's samples.
    return calibration_ && !fitted_factors_ ? refine_with_antennas(*calibration_, task)
                                            : refine_and_test_antennas(task);
  }

  /// The posterior of a fit shows better than a rule whether the aperture is enough, so that doubt
  /// waits for it. The rough posterior of a wide fit does not, nor one without a q_min, about an
  /// image that may be all haze.
  void add_of_data(const Doubt& doubt) {
    if (doubt.code == doubt_codes::limited_aperture && refined() && !wide_ &&
        settings_.q_min != 0) {
      aperture_doubts_.push_back(doubt);
    } else if (doubt.code != doubt_codes::absorbing_scatterer || !models_absorption()) {
      add({doubt});
    }
  }

  /// Those of a result. A posterior needs an image, and an estimate of the noise.
  void add_verdict(const Result& result) {
    const bool decided = result.doubts.empty() && result.support.any() && result.refinement &&
                         result.refinement->expected_misfit > 0;
    if (!decided) {
      add(aperture_doubts_);
    } else if (!aperture_doubts_.empty()) {
      notes_.emplace_back("the aperture is limited, but the data decide this picture");
    }
    aperture_doubts_.clear();
    add(result.doubts);
  }

  /// Every doubt passes through here.
  void add(const Doubts& doubts) {
    for (const Doubt& doubt : doubts) {
      doubts_.push_back(doubt);
      if (settings_.on_doubt) settings_.on_doubt(doubt);
    }
  }

  Settings settings_;
  Method method_;
  MisfitScope misfits_;
  Deadline deadline_;
  std::optional<Plan> plan_;
  const KnownModel* known_;
  Doubts doubts_, aperture_doubts_;
  std::vector<std::string> notes_;
  Series series_;
  std::optional<Inspection> inspection_;
  std::optional<RigCalibration> calibration_;
  std::optional<WideSearch> wide_;
  bool fitted_factors_ = false;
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
