// The public `check` and `complete`: the examination of one measurement, without an image.
#include "runtime/progress.hpp"
#include "samples/missing.hpp"
#include "samples/rays.hpp"
#include "verdict/data_verdict.hpp"

namespace monoscat {
namespace {

void require_completable(const Measurement& data, const std::optional<Grid>& grid) {
  require_data(data, grid);
  require_uniform(data, "a far field");
}

/// `check` names another time factor, and does not apply it.
ReadReferences read_for_check(Measurement data, const std::optional<Grid>& grid) {
  data.certain.time_factor = data.certain.time_factor || has_measured_reference(data);
  return read_references({data}, enclosure_of(grid));
}

} // namespace

CheckReport check(const Measurement& data, const CheckSettings& settings,
                  const Progress& progress) {
  const ProgressScope scope(progress);
  require_completable(data, settings.grid);
  const ReadReferences read = read_for_check(data, settings.grid);
  const Series series = calibrate({read.recorded, {}, read.rig}, enclosure_of(settings.grid));
  const Measurement& calibrated = series.measurements.front();
  std::optional<Enclosure> enclosure = enclosure_of(settings.grid);
  const Accuracy accuracy =
      enclosure && can_complete(calibrated, *enclosure) ? Accuracy::full : Accuracy::rough;
  if (const auto shadow = enclosure ? std::nullopt : wide_shadow(calibrated);
      shadow && can_fit_waves(calibrated, *shadow, Accuracy::rough))
    enclosure = shadow;
  const Examined examined = examine(series, {enclosure, accuracy});
  const Findings& found = examined.findings.front();
  const Reading& reading = found.reading.value(); // NOLINT(bugprone-unchecked-optional-access)

  CheckReport report = diagnose(examined.lowest(), reading, settings.sign, settings.grid);
  // Without its region, a far field needs the directions for its distance from the origin.
  if (const std::optional<WaveFit>& fit = reading.wave_fit; fit && !reading.center.isZero(0))
    report.far_field =
        with_noise_level(fit->completion(fit->directions(0 * reading.center)).far_field,
                         report.far_field.noise_level());
  report.missing = data.values.size() - measured_count(without_zeros(calibrated));
  report.bad_samples = found.bad;
  report.relative_noise = relative_noise(examined.measurements);
  const Doubts of_rig = joined(
      read.remarks.doubts,
      judge_rig(examined, read, enclosure_of(settings.grid.value_or(Grid(report.region, 1)))));
  report.notes = read.remarks.notes;
  report.doubts = unsilenced(joined(joined(of_rig, listed(found.doubt_of_bad)), report.doubts));
  if (series.rig) {
    report.antennas = series.rig->rigs().front();
    report.notes.push_back(note_on(*series.rig));
  }
  return report;
}

Completion complete(const Measurement& data, const CompletionSettings& settings,
                    const Progress& progress) {
  const ProgressScope scope(progress);
  require_completable(data, settings.grid);
  const Series series = calibrate({{data}}, enclosure_of(settings.grid));
  const WaveFit fit = fit_waves(without_zeros(series.measurements.front()),
                                enclosure_of(settings.grid), Accuracy::full);
  return fit.completion(settings.directions ? *settings.directions
                                            : fit.directions(Vector::Zero(data.dimension())));
}

} // namespace monoscat
