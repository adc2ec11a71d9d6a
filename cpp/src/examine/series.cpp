#include "examine/series.hpp"

#include "runtime/require.hpp"
#include "samples/samples.hpp"

#include <utility>

namespace monoscat {
namespace {

/// Angles and positions from a text file agree only to their rounding.
constexpr double same_setup = 1e-4;

} // namespace

std::vector<Measurement> match_baselines(const std::vector<Measurement>& data,
                                         const std::vector<Measurement>& baselines) {
  std::vector<Measurement> matched;
  if (baselines.empty()) return matched;
  matched.reserve(data.size());
  for (const Measurement& each : data) {
    const auto found = std::find_if(baselines.begin(), baselines.end(), [&](const auto& other) {
      return std::abs(other.k - each.k) <= same_setup * each.k.real();
    });
    require(found != baselines.end(), "the data have k = ", significant(each.k.real(), 6),
            ", but no baseline has: the first has k = ", significant(baselines[0].k.real(), 6));
    Measurement& baseline = matched.emplace_back(*found);
    require_measurement(baseline);
    if (!baseline.certain.polarization) baseline.polarization = each.polarization;
    require(baseline.polarization == each.polarization,
            "the baseline and the data have different polarisations");
    baseline.background = each.background;
    require(same_experiment(baseline, each, same_setup), "the baseline, of ",
            baseline.values.rows(), " x ", baseline.values.cols(),
            " samples, was not taken with the antennas of the data (", each.values.rows(), " x ",
            each.values.cols(), "), in the same order");
    require(
        (baseline.recording.calibration == Calibration::antennas) ==
            (each.recording.calibration == Calibration::antennas),
        "the calibration 'antennas' must be that of both the data and the baseline, or of neither");
    baseline.sources = each.sources;
    baseline.receivers = each.receivers;
    baseline.certain.factor = each.certain.factor;
  }
  return matched;
}

Series calibrate(Series recorded, const std::optional<Enclosure>& enclosure,
                 const std::optional<KnownObject>& known) {
  auto &measurements = recorded.measurements, &baselines = recorded.baselines;
  std::shared_ptr<const RigCalibration>& rig = recorded.rig;
  if (std::none_of(measurements.begin(), measurements.end(), needs_calibration)) return recorded;
  for (Index set = 0; known && set < length(measurements); ++set) {
    Recording& recording = measurements[set].recording;
    if (recording.calibration != Calibration::antennas || recording.calibrator ||
        !holds_direct_wave(measurements[set]))
      continue;
    recording.calibrator = std::make_shared<const KnownObject>(*known);
    recording.calibrator_values = (baselines.empty() ? measurements : baselines)[set].values;
  }
  if (!rig) rig = std::make_shared<const RigCalibration>(std::move(measurements), enclosure);
  measurements = rig->measurements();
  for (Index set = 0; set < length(baselines); ++set)
    baselines[set] = rig->calibrated(baselines[set], set);
  return recorded;
}

Series recalibrated(Series earlier, RigCalibration rig) {
  const std::vector<Measurement> fresh = rig.measurements();
  for (Index set = 0; set < length(fresh); ++set) {
    Measurement &data = earlier.measurements[set], old = std::exchange(data, fresh[set]);
    data.values = old.values.array().isNaN().select(old.values, data.values);
    data.noise = old.noise;
    data.certain = old.certain;
  }
  earlier.rig = std::make_shared<const RigCalibration>(std::move(rig));
  return earlier;
}

} // namespace monoscat
