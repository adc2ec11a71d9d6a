// The public `check` and `complete`, which first fit the antennas where the samples ask for that.
#include "pipeline/check.hpp"

#include "examine/bad_samples.hpp"
#include "examine/noise.hpp"
#include "runtime/progress.hpp"
#include "samples/missing.hpp"
#include "samples/rays.hpp"
#include "samples/samples.hpp"
#include "verdict/data_verdict.hpp"
#include "verdict/rig_verdict.hpp"
#include "verdict/setup_verdict.hpp"

namespace monoscat {
namespace {

CheckReport check_samples(const Measurement& data, const CheckSettings& settings) {
  std::optional<Enclosure> enclosure = enclosure_of(settings.grid);
  if (const auto shadow = enclosure ? std::nullopt : wide_shadow(data);
      shadow && can_fit_roughly(data, OutgoingWaves(data, *shadow)))
    enclosure = shadow;
  const Screening screened = screen(data, enclosure);
  const Accuracy accuracy =
      settings.grid && can_expand(data, *settings.grid) ? Accuracy::full : Accuracy::rough;
  const Reading reading = read_as_far_field(screened.data, enclosure, accuracy);
  CheckReport report = diagnose(screened.data, reading, settings.sign, settings.grid);
  // Without its region, a far field needs the directions for its distance from the origin.
  if (const std::optional<Expansion>& fit = reading.expansion; fit && !reading.center.isZero(0))
    report.far_field =
        with_noise_level(fit->completion(fit->directions(0 * reading.center)).far_field,
                         report.far_field.noise_level());
  report.missing = data.values.size() - measured_count(without_zeros(data));
  report.bad_samples = screened.bad;
  report.relative_noise =
      unexplained_in(screened.data, reading).sample_noise / typical_sample(screened.data);
  if (screened.doubt) report.doubts.insert(report.doubts.begin(), *screened.doubt);
  return report;
}

} // namespace

Measurement with_fitted_antennas(const Measurement& data, const std::optional<Grid>& grid) {
  if (!needs_calibration(data)) return data;
  return RigCalibration({data}, enclosure_of(grid)).measurements().front();
}

CheckReport check(const Measurement& data, const CheckSettings& settings,
                  const Progress& progress) {
  const ProgressScope scope(progress);
  require_data(data, settings.grid);
  if (!needs_calibration(data)) {
    CheckReport report = check_samples(data, settings);
    Measurement examined = data;
    examined.noise.per_sample = report.completion_misfit.value_or(0) * typical_sample(data);
    const Grid region = settings.grid.value_or(Grid(report.region, 1));
    if (const auto doubt = judge_reference(examined, enclosure_of(region)))
      report.doubts = with_cause(report.doubts, *doubt);
    return report;
  }
  const RigCalibration calibration({data}, enclosure_of(settings.grid));
  CheckReport report = check_samples(calibration.measurements().front(), settings);
  if (const auto doubt = judge_calibration(calibration))
    report.doubts = with_cause(report.doubts, *doubt);
  report.antennas = calibration.rigs().front();
  report.notes.push_back(note_on(calibration));
  return report;
}

Completion complete(const Measurement& data, const CompletionSettings& settings,
                    const Progress& progress) {
  const ProgressScope scope(progress);
  require_data(data, settings.grid);
  const Expansion expansion = expand(without_zeros(with_fitted_antennas(data, settings.grid)),
                                     enclosure_of(settings.grid), Accuracy::full);
  return expansion.completion(settings.directions
                                  ? *settings.directions
                                  : expansion.directions(Vector::Zero(data.dimension())));
}

} // namespace monoscat
