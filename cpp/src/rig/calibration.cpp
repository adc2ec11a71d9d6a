#include "rig/calibration.hpp"

#include "experiment/patterns.hpp"
#include "forward/known/known_model.hpp"
#include "multipole/outliers.hpp"
#include "multipole/wave_fit.hpp"
#include "rig/any_scatterer.hpp"
#include "rig/freedom.hpp"
#include "runtime/options.hpp"
#include "runtime/require.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/rays.hpp"
#include "samples/samples.hpp"

#include <monoscat/samples/reference.hpp>
#include <utility>

namespace monoscat {
namespace {

/// The spread of the gains' logarithms. Without a direct wave or a calibrator, they must have been
/// nearly right.
constexpr double any_gain = 100, slight_gain = 0.2;
/// The spread of their common factor then, which nothing can show.
constexpr double held_factor = 1e-4;
constexpr Index most_antennas = 1024;
/// The most receivers and sources together in a brief fit. A step's time grows as their cube.
constexpr Index most_tested_channels = 600;
/// An object's field is linear in the antennas only nearby, so it is found again so many times.
constexpr int most_rounds = 8;
/// A round that changes the samples by less than this share is the last.
constexpr double settled_change = 3e-3;
/// A horn's pattern may be too narrow for the series, but only its beam crosses the region. So a
/// reference that is not explained is fitted again without the pairs below this share.
constexpr double beam_edge = 0.1;
/// The first guess of the noise, as a share of the samples.
constexpr double usual_noise = 0.01;
/// Total fields alone take more rounds. In the first ones the antennas are far off, so the waves
/// are only subtracted; and for some more, their enclosure is chosen anew.
constexpr int most_wave_rounds = 12, subtracting_rounds = 2, tightening_rounds = 4;

/// Where an object leaves less than this share of the direct wave, a pair tells little of its
/// antennas.
constexpr double deep_shadow = 0.5;

/// The samples as the receivers saw them, less a measured reference.
ComplexMatrix as_heard(const ComplexMatrix& values, const Measurement& data) {
  return holds_direct_wave(data) ? values + data.recording.reference : values;
}

double relative_change(const std::vector<Measurement>& before,
                       const std::vector<Measurement>& after) {
  double most = 0;
  for (Index set = 0; set < length(before); ++set) {
    const ComplexMatrix values = weighted_values(after[set]);
    most = std::max(most, (values - weighted_values(before[set])).norm() / values.norm());
  }
  return most;
}

} // namespace

RigLayout layout_of(const std::vector<Measurement>& recorded,
                    const std::optional<Enclosure>& enclosure) {
  const Measurement& first = recorded.front();
  require_uniform(first, "fitting the antennas, or a factor of total fields,");
  std::vector<Experiment> stated;
  for (const Measurement& data : recorded) {
    Experiment experiment = stated.emplace_back(data);
    experiment.k = first.k;
    experiment.polarization = first.polarization;
    require(data.recording.calibration == first.recording.calibration && needs_calibration(data) &&
                data.recording.reference.size() == first.recording.reference.size() &&
                data.recording.reference_measured == first.recording.reference_measured &&
                same_experiment(experiment, first, same_rig),
            "to fit the antennas, every frequency needs the same ones, the same calibration and "
            "the same kind of reference, but k = ",
            data.k.real(), " differs from k = ", first.k.real());
    require(data.sources.patterns.size() + data.receivers.patterns.size() == 0,
            "antennas that are to be fitted must be stated without patterns");
  }
  const Index antennas =
      first.values.rows() + first.values.cols() - length(transceivers_of(stated[0]));
  require(antennas <= most_antennas, antennas, " antennas are past the limit of ", most_antennas,
          " that can be fitted");
  const Vector center = rig_center(first);
  return {std::move(stated), enclosure && center.isZero(0) ? enclosure->center : center,
          first.recording.reference.size() > 0 || first.recording.calibrator ? any_gain
                                                                             : slight_gain,
          first.recording.calibrator != nullptr};
}

bool holds_direct_wave(const Measurement& data) {
  return data.recording.reference.size() > 0 && !data.recording.reference_measured;
}

bool needs_calibration(const Measurement& data) {
  return data.recording.calibration == Calibration::antennas ||
         (holds_direct_wave(data) && !data.certain.factor);
}

bool can_test_antennas(const Experiment& stated) {
  return is_uniform(stated) && !stated.receivers.far && !has_patterns(stated.sources) &&
         !has_patterns(stated.receivers) &&
         stated.sources.count() + stated.receivers.count() <= most_tested_channels;
}

RigCalibration::RigCalibration(std::vector<Measurement> recorded,
                               const std::optional<Enclosure>& enclosure)
    : recorded_(std::move(recorded)),
      whole_(recorded_[0].recording.calibration == Calibration::antennas),
      layout_(layout_of(recorded_, enclosure)), unknowns_(layout_.ideal()) {
  if (has_measured_reference(recorded_[0])) fit_references();
  if (holds_direct_wave(recorded_[0])) fit_direct_waves();
  add_calibrators();
  if (!has_only_total_fields()) return;
  const Enclosure widest = enclosure.value_or(Enclosure{rig_center(recorded_[0]), infinity});
  if (enclosure ? is_wide(recorded_.back(), *enclosure)
                : wide_shadow(measurements().front()).has_value()) {
    fit_through({});
  } else {
    fit_with_any_scatterer(widest);
  }
}

void RigCalibration::fit_references() {
  Index kept = 0;
  for (const double edge : {0.0, beam_edge}) {
    std::vector<CalibrationRecord> references;
    Index count = 0;
    for (Index set = 0; set < length(recorded_); ++set) {
      const ComplexMatrix& empty = recorded_[set].recording.reference;
      references.emplace_back(
          layout_, set, edge > 0 ? within_beams(layout_.stated(set), empty, edge) : empty, true);
      count += references.back().samples.array().isFinite().count();
    }
    if (std::exchange(kept, count) == count) continue;
    standards_ = std::move(references);
    const RigFit first = fit_first_gains(layout_, standards_, true),
                 fit = fit_freely(layout_, standards_, first.unknowns);
    unknowns_ = fit.unknowns;
    if (edge == 0) empty_rig_ = {first, fit};
    if (explains_standards()) return;
  }
}

void RigCalibration::fit_direct_waves() {
  std::vector<CalibrationRecord> totals;
  for (Index set = 0; set < length(recorded_); ++set) {
    const Measurement& data = recorded_[set];
    totals.push_back(record_of(
        set, data.recording.calibrator ? data.recording.calibrator_values : data.values, nullptr));
  }
  unknowns_ = fit_first_gains(layout_, totals, false,
                              whole_ ? Freedom::Gains::two_way : Freedom::Gains::common)
                  .unknowns;
}

bool RigCalibration::has_direct_wave_or_calibrator() const {
  return recorded_[0].recording.reference.size() > 0 || recorded_[0].recording.calibrator;
}

bool RigCalibration::has_only_total_fields() const {
  return holds_direct_wave(recorded_[0]) && !recorded_[0].recording.calibrator;
}

// In total fields alone, a pattern can pass for the object's shadow.
bool RigCalibration::can_fit_patterns() const {
  return whole_ && !has_only_total_fields() && next_order(layout_, freedom()) > 0;
}

CalibrationRecord RigCalibration::record_of(Index set, const ComplexMatrix& values,
                                            const Scatter* object) const {
  const Measurement& data = recorded_[set];
  std::shared_ptr<const Response> response;
  if (object != nullptr)
    response = std::make_shared<const Response>(
        *object, experiment_with(layout_.rig(unknowns_, set), layout_.stated(set)),
        can_fit_patterns() ? next_order(layout_, freedom()) : 0);
  return {layout_, set, as_heard(values, data), holds_direct_wave(data), response};
}

void RigCalibration::add_calibrators() {
  const auto references = standards_;
  for (int round = 0; round < most_rounds; ++round) {
    standards_ = references;
    for (Index set = 0; set < length(recorded_); ++set) {
      const Measurement& data = recorded_[set];
      if (!data.recording.calibrator) continue;
      const KnownModel& known = KnownModel::of(*data.recording.calibrator);
      known.require_dimension(data.dimension());
      const Scatter object = [&](const Experiment& each) { return known.simulate(each).samples; };
      standards_.push_back(record_of(set, data.recording.calibrator_values, &object));
    }
    if (standards_.size() == references.size()) return;
    if (round == 0 && recorded_[0].recording.reference.size() == 0)
      unknowns_ = fit_first_gains(layout_, standards_, false).unknowns;
    const std::vector<Measurement> before = measurements();
    const Index order = freedom().order;
    unknowns_ = fit_freely(layout_, standards_, unknowns_).unknowns;
    if (round > 0 && freedom().order == order &&
        relative_change(before, measurements()) < settled_change)
      return;
  }
}

// Waves alone could take up a misplacement before it had shown, so the positions are free at once.
void RigCalibration::fit_with_any_scatterer(const Enclosure& widest) {
  unknowns_.freedom.positions = whole_;
  const RigUnknowns first = unknowns_;
  std::vector<double> noise(recorded_.size(), 0);
  std::vector<Enclosure> tight(recorded_.size(), widest);
  for (Index set = 0; set < length(recorded_); ++set)
    objects_.push_back(record_of(set, recorded_[set].values, nullptr));
  for (int round = 0; round < most_wave_rounds; ++round) {
    const std::vector<Measurement> before = measurements();
    const Nuisances nuisance = nuisances_of(objects_);
    std::vector<Scatter> objects;
    for (Index set = 0; set < length(recorded_); ++set) {
      const Measurement& data = before[set];
      require(can_fit_waves(data, widest, Accuracy::rough),
              "the region is too many wavelengths wide to tell the antennas from the object by "
              "total fields alone: use a smaller one, or give a measurement without the object, ",
              options::reference);
      if (round == 0) noise[set] = usual_noise * typical_sample(data);
      const AnyScatterer found =
          round < tightening_rounds
              ? fit_tightly(data, widest, nuisance[set], noise[set])
              : fit_any_scatterer(data, tight[set], nuisance[set], noise[set]);
      noise[set] = found.fit.noise;
      tight[set] = found.waves.enclosure();
      objects.emplace_back([found](const Experiment& each) {
        return found.waves.samples(found.fit.coefficients, each.sources, each.receivers);
      });
    }
    if (round < subtracting_rounds)
      fit_without(objects);
    else
      fit_with(objects);
    // Less noise must not undo a fit that would have stood with the usual noise.
    const double least = round + 1 < most_wave_rounds ? settled_change : usual_noise;
    if (relative_change(before, measurements()) <
        std::max(least, noise[0] / typical_sample(before[0])))
      return;
  }
  settled_ = false;
  unknowns_ = first;
  unknowns_.freedom.positions = false;
  objects_.clear();
}

// A wide object scatters mostly forward, and so multiplies the direct wave by a factor that hardly
// depends on where the antennas are.
void RigCalibration::fit_through(const std::vector<ComplexMatrix>& scattered) {
  objects_.clear();
  for (Index set = 0; set < length(recorded_); ++set) {
    Eigen::ArrayXXcd heard = as_heard(recorded_[set].values, recorded_[set]);
    if (set < length(scattered)) {
      const Eigen::ArrayXXcd factors =
          1 + scattered[set].array() /
                  direct_wave(experiment_with(layout_.rig(unknowns_, set), layout_.stated(set)))
                      .array();
      heard = (factors.abs2() > square(deep_shadow)).select(heard / factors, Complex(std::nan("")));
    }
    objects_.emplace_back(layout_, set, heard, true);
  }
  unknowns_.freedom.positions = whole_;
  unknowns_ = fit_rig(layout_, objects_, unknowns_).unknowns;
}

void RigCalibration::fit_without(const std::vector<Scatter>& objects) {
  objects_.clear();
  for (Index set = 0; set < length(recorded_); ++set) {
    const Rig rig = layout_.rig(unknowns_, set);
    const ComplexMatrix scattered = objects[set](experiment_with(rig, layout_.stated(set)));
    objects_.push_back(
        record_of(set, recorded_[set].values - gains_of(rig).cwiseProduct(scattered), nullptr));
  }
  unknowns_ = fit_rig(layout_, objects_, unknowns_).unknowns;
}

void RigCalibration::fit_with(const std::vector<Scatter>& objects) {
  objects_.clear();
  // An object alone takes up such errors before they have shown, so they are free at once.
  if (whole_ && standards_.empty())
    unknowns_.freedom = {std::max(freedom().gains, Freedom::Gains::own), true, freedom().order,
                         freedom().own_patterns};
  for (Index set = 0; set < length(recorded_); ++set)
    objects_.push_back(record_of(set, recorded_[set].values, &objects[set]));
  std::vector<CalibrationRecord> records = standards_;
  records.insert(records.end(), objects_.begin(), objects_.end());
  unknowns_ =
      (whole_ ? fit_freely(layout_, records, unknowns_) : fit_rig(layout_, records, unknowns_))
          .unknowns;
}

Measurement RigCalibration::calibrated(Measurement other, Index set) const {
  if (other.recording.calibration == Calibration::reference)
    other = with_calibration(std::move(other), Calibration::none);
  const Rig rig = layout_.rig(unknowns_, set);
  const ComplexMatrix gains = gains_of(rig);
  other.values = as_heard(other.values, other).cwiseQuotient(gains);
  other.sources = rig.sources;
  other.receivers = rig.receivers;
  if (holds_direct_wave(other)) {
    other.recording.reference = direct_wave(other);
    other.values -= other.recording.reference;
  } else if (other.recording.reference.size() > 0) {
    other.recording.reference.array() /= gains.array();
  }
  other.noise.per_sample /= gains.cwiseAbs().mean();
  other.recording.calibration = Calibration::none;
  other.recording.calibrator = nullptr;
  other.recording.calibrator_values = {};
  other.certain.factor =
      other.certain.factor || other.recording.reference.size() > 0 || !standards_.empty();
  return other;
}

std::vector<Measurement> RigCalibration::measurements() const {
  std::vector<Measurement> series;
  series.reserve(recorded_.size());
  for (Index set = 0; set < length(recorded_); ++set)
    series.push_back(calibrated(recorded_[set], set));
  return series;
}

Nuisances RigCalibration::nuisances() const { return nuisances_of(objects_); }

Nuisances RigCalibration::nuisances_of(const std::vector<CalibrationRecord>& objects) const {
  Nuisances nuisances;
  if (objects.empty()) return nuisances;
  std::vector<Matrix> precisions = precisions_of(layout_, standards_, unknowns_);
  for (const CalibrationRecord& object : objects) {
    const Slopes field = object.field(layout_, unknowns_);
    const ComplexMatrix ones = ComplexMatrix::Ones(field.samples.rows(), field.samples.cols());
    Nuisance nuisance{layout_.derivatives(freedom(), field, ones),
                      std::move(precisions[object.set])};
    if (!has_direct_wave_or_calibrator())
      hold_common_factor(nuisance, field.samples, measured_mask(recorded_[object.set]),
                         held_factor);
    nuisances.emplace_back(std::move(nuisance));
  }
  return nuisances;
}

double RigCalibration::usual_error() const {
  return usual_error_of(layout_, standards_, unknowns_);
}

bool RigCalibration::explains_standards() const { return usual_error() <= explained_error; }

std::vector<Rig> RigCalibration::rigs() const {
  std::vector<Rig> all_rigs;
  all_rigs.reserve(recorded_.size());
  for (Index set = 0; set < length(recorded_); ++set)
    all_rigs.push_back(layout_.rig(unknowns_, set));
  return all_rigs;
}

} // namespace monoscat
