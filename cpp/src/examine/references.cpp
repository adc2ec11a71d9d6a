#include "examine/references.hpp"

#include "experiment/experiment.hpp"
#include "experiment/host.hpp"
#include "linalg/dense.hpp"
#include "multipole/radius.hpp"
#include "multipole/reading.hpp"
#include "rig/freedom.hpp"
#include "rig/misreadings.hpp"
#include "runtime/message.hpp"
#include "runtime/options.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/random_errors.hpp"
#include "samples/samples.hpp"

#include <algorithm>
#include <monoscat/samples/conventions.hpp>
#include <monoscat/samples/reference.hpp>

namespace monoscat {
namespace {

/// Errors of the samples below this share are within those of a fit's own model.
constexpr double harmless_error = 0.02;
/// A reference shows antennas only if they leave this share of the error that they would cause.
constexpr double convincing_share = 0.5;
/// The number of weak points that stand in for the object. They lie within probe_reach times the
/// enclosure's radius.
constexpr Index probe_count = 64;
constexpr double probe_reach = 0.6;

/// Line antennas stand for points only at one place. Across an object, they err by about this
/// share.
constexpr double spreading_error = 0.04;

using Recorded = std::vector<Measurement>;

bool is_chosen(const Measurement& data) {
  return data.certain.calibration || data.recording.calibration != Calibration::none ||
         !data.certain.factor;
}

/// The samples of some weak points that lie at random.
ComplexMatrix probe_samples(const Experiment& experiment, const Enclosure& enclosure) {
  const ComplexMatrix random = gaussian_matrix(probe_count, experiment.dimension() + 1, 0);
  Matrix points = random.leftCols(experiment.dimension()).real();
  points *= probe_reach * enclosure.radius / points.rowwise().norm().maxCoeff();
  const Ports probes{false, points.rowwise() + enclosure.center.transpose(), {}};
  return complex_product(direct_wave(Experiment{experiment.k, probes, experiment.receivers}) *
                             random.col(experiment.dimension()).asDiagonal(),
                         direct_wave(Experiment{experiment.k, experiment.sources, probes}));
}

/// The relative error that taking the rig for the stated one leaves. A common factor counts only if
/// the caller has not chosen the calibration.
double error_from(const Rig& rig, const Measurement& data, const Enclosure& enclosure) {
  Measurement recorded =
      with_calibration(as_recorded(data, rig, probe_samples(experiment_with(rig, data), enclosure)),
                       data.recording.calibration);
  recorded.values = data.values.array().isNaN().select(data.values, recorded.values);
  const WeightedSamples seen = weighted_samples(recorded).normalized();
  const ComplexMatrix ideal = seen.weigh(probe_samples(data, enclosure));
  if (!is_chosen(data)) return (ideal - seen.values).norm() / ideal.norm();
  return std::sqrt(
      std::max(1 - std::norm(ideal.normalized().conjugate().cwiseProduct(seen.values).sum()), 0.0));
}

bool can_read(const Recorded& recorded) {
  const Measurement& first = recorded.front();
  return std::all_of(recorded.begin(), recorded.end(), [&](const Measurement& data) {
    Experiment experiment = data;
    experiment.k = first.k;
    return has_measured_reference(data) && !data.certain.rig_errors &&
           !or_zero(data.recording.reference).imag().isZero(0) &&
           data.recording.calibration == first.recording.calibration &&
           (data.recording.calibration == Calibration::antennas || can_test_antennas(data)) &&
           same_experiment(experiment, first, same_rig);
  });
}

/// The antennas of the references alone.
RigCalibration calibration_of(Recorded recorded, const std::optional<Enclosure>& enclosure) {
  for (Measurement& data : recorded) {
    data.recording.calibrator = nullptr;
    data.recording.calibrator_values = {};
  }
  return {std::move(recorded), enclosure};
}

std::string host_in_words(const Experiment& experiment) {
  const Host host = host_of(experiment);
  if (host.wave_kind == WaveKind::sound)
    return message(significant(host.speed(0), 4), " m/s and ", significant(host.attenuation(0), 2),
                   " dB/cm/MHz");
  if (host.wave_kind == WaveKind::electromagnetic)
    return message("a permittivity of ", significant(host.permittivity().real(), 4), " and ",
                   significant(host.conductivity(0), 3), " S/m");
  return message("k = ", significant(host.k.real(), 4),
                 host.k.imag() > 0 ? message(" + ", significant(host.k.imag(), 3), "i") : "");
}

std::string swaps_in_words(const Cells& places, const char* ports) {
  std::vector<std::string> moves;
  for (Index port = 0; port < length(places); ++port)
    if (places[places[port]] != port) {
      moves.push_back(message(port + 1, " is at the place of ", places[port] + 1));
    } else if (places[port] > port) {
      moves.push_back(message(port + 1, " and ", places[port] + 1, " are swapped"));
    }
  return moves.empty() ? "" : message("of the ", ports, ", ", listing(moves, ", ", ", and "));
}

Doubt doubt_of_cables(const Cabling& cabling) {
  const bool same = cabling.receivers == cabling.sources;
  const std::string receivers = swaps_in_words(cabling.receivers, same ? "antennas" : "receivers"),
                    sources = same ? "" : swaps_in_words(cabling.sources, "sources");
  return {doubt_codes::convention_corrected,
          message("the reference shows that the cables are mixed up, which was corrected: ",
                  receivers, receivers.empty() || sources.empty() ? "" : "; ", sources,
                  ". Antennas count from 1")};
}

/// Another way to read the whole recording.
struct Row {
  Recorded recorded;
  Doubt doubt;
  /// What a change of the references' scale adds to the cost of their fit.
  double offset = 0;
};

class ReferenceReader {
public:
  ReferenceReader(const Recorded& recorded, const std::optional<Enclosure>& enclosure)
      : enclosure_(enclosure),
        whole_(enclosure.value_or(Enclosure{rig_center(recorded.front()), infinity})),
        recorded_(each_of(
            recorded,
            [](const Measurement& data) { return with_calibration(data, Calibration::antennas); })),
        rig_(calibration_of(recorded_, enclosure)) {
    if (!recorded_.front().certain.time_factor) try_row(other_time_factor());
    if (const auto cabling = find_cabling(rig_)) try_row(other_cables(*cabling));
    if (recorded_.front().dimension() == 2 && !recorded_.front().sources.far) try_point_antennas();
    try_surroundings();
  }

  const Recorded& recorded() const { return recorded_; }
  const RigCalibration& rig() const { return rig_; }
  const Remarks& remarks() const { return remarks_; }

private:
  template <class Change> Recorded changed(const Change& change) const {
    return each_of(recorded_, change);
  }

  Row other_time_factor() const {
    return {changed([](const Measurement& data) { return convert(data, {true}); }),
            {doubt_codes::convention_corrected,
             message("the reference is the direct wave with the time factor exp(+i omega t), so "
                     "the data were conjugated, as ",
                     options::conjugate, " does")}};
  }

  Row other_cables(const Cabling& cabling) const {
    return {changed([&](const Measurement& data) { return with_cabling(data, cabling); }),
            doubt_of_cables(cabling)};
  }

  Row point_antennas(const Rig& placed) const {
    double offset = 0;
    for (const Measurement& data : recorded_) {
      const Eigen::ArrayXXd logarithms =
          line_over_point(experiment_with(placed, data)).array().abs2().log();
      offset += (logarithms.isFinite() && data.recording.reference.array().isFinite())
                    .select(logarithms, 0)
                    .sum();
    }
    return {changed([&](const Measurement& data) {
              return with_line_antennas(data, placed, whole_.center);
            }),
            {doubt_codes::convention_corrected,
             "the reference shows the spherical waves of point antennas, and not those of line "
             "sources. The samples were converted, which takes the object to be long"},
            offset};
  }

  /// Whether gains alone fit it better.
  bool is_promising(const Row& row) const {
    const RigLayout& layout = rig_.layout();
    const RigFit gains = fit_first_gains(layout, references_of(layout, row.recorded), true);
    return priced_cost(layout, gains) - row.offset < priced_cost(layout, rig_.empty_rig().gains);
  }

  /// Takes the row if it fits better with all the freedom that it calls for.
  bool try_row(Row row) {
    if (!is_promising(row)) return false;
    RigCalibration rig = calibration_of(row.recorded, enclosure_);
    const auto cost = [&](const RigCalibration& each) {
      return priced_cost(rig_.layout(), each.empty_rig().free);
    };
    if (!rig.explains_standards() || !(cost(rig) - row.offset < cost(rig_))) return false;
    recorded_ = std::move(row.recorded);
    rig_ = std::move(rig);
    remarks_.doubts.push_back(row.doubt);
    return true;
  }

  /// The conversion depends on the places of the antennas and of the object, so it is made again
  /// for each.
  void try_point_antennas() {
    const Recorded unscaled = recorded_;
    const Row stated = point_antennas(rig_.layout().rig(rig_.layout().ideal(), 0));
    if (!is_promising(stated)) return;
    const RigCalibration first = calibration_of(stated.recorded, enclosure_);
    const Rig placed = first.rigs().front();
    // Patterns could undo the conversion.
    if (first.freedom().pattern_order() > 0 || !try_row(point_antennas(placed))) return;
    const Measurement lowest = rig_.measurements().front();
    Vector center = whole_.center;
    if (can_fit_waves(lowest, whole_, Accuracy::rough))
      if (const auto offset =
              estimate_center(read_as_far_field(lowest, enclosure_, Accuracy::rough).far_field))
        center += *offset;
    recorded_ = each_of(unscaled, [&](Measurement data) {
      data.noise.systematic = std::hypot(data.noise.systematic, spreading_error);
      data.certain.rig_errors = true;
      return with_line_antennas(std::move(data), placed, center);
    });
    rig_ = calibration_of(recorded_, enclosure_);
  }

  void try_surroundings() {
    const std::vector<Surroundings> found = fit_surroundings(rig_, enclosure_);
    if (found.empty()) return;
    const Experiment stated = recorded_.front();
    const bool echoes =
        found.front().echo != 0.0 && can_fit_waves(recorded_.back(), whole_, Accuracy::rough);
    for (Index set = 0; set < length(found); ++set)
      recorded_[set] = with_surroundings(
          recorded_[set], {found[set].rig, found[set].k, echoes ? found[set].echo : 0}, whole_);
    rig_ = calibration_of(recorded_, enclosure_);
    if (recorded_.front().k != stated.k)
      remarks_.doubts.push_back(doubt_of_host(stated, recorded_.front(), found.size() > 1));
    if (echoes)
      remarks_.notes.emplace_back(
          "the reference shows that the antennas scatter, and their echoes were taken out");
  }

  const std::optional<Enclosure>& enclosure_;
  /// It holds the object, also where no enclosure is given.
  Enclosure whole_;
  Recorded recorded_;
  RigCalibration rig_;
  Remarks remarks_;
};

} // namespace

Doubt doubt_of_host(const Experiment& stated, const Experiment& fitted, bool of_band) {
  const double scale = fitted.k.real() / stated.k.real();
  return {doubt_codes::host_mismatch,
          message("the direct wave shows a host with ", host_in_words(fitted), ", and not with ",
                  host_in_words(stated), of_band ? " at the lowest frequency" : "",
                  ". The image and its values are for the fitted host",
                  scale == 1 ? ""
                             : message(". If the stated host is right, all distances between the "
                                       "antennas, and in the image, are ",
                                       significant(scale, 4), " times as large"))};
}

double neglected_error(const RigCalibration& rig, const Measurement& highest,
                       const Enclosure& enclosure) {
  const double error = error_from(rig.rigs().back(), highest, clear_of_ports(highest, enclosure));
  return error > harmless_error && rig.explains_standards() &&
                 rig.usual_error() < convincing_share * error
             ? error
             : 0;
}

ReadReferences read_references(const Recorded& recorded,
                               const std::optional<Enclosure>& enclosure) {
  if (!can_read(recorded)) return {recorded};
  const Calibration stated = recorded.front().recording.calibration;
  // Errors show most at the highest wave number, and most recordings have none.
  if (stated != Calibration::antennas && recorded.size() > 1)
    if (ReadReferences highest = read_references({recorded.back()}, enclosure);
        highest.remarks.empty() && !highest.rig) {
      highest.recorded = recorded;
      return highest;
    }
  const ReferenceReader reader(recorded, enclosure);
  const auto rig = std::make_shared<const RigCalibration>(reader.rig());
  ReadReferences read{reader.recorded(), reader.remarks()};
  const Measurement& last = read.recorded.back();
  read.unexplained =
      rig->usual_error() * or_zero(last.recording.reference).norm() / or_zero(last.values).norm();
  if (stated != Calibration::antennas) {
    const Recorded as_stated =
        read.remarks.empty() ? recorded : each_of(read.recorded, [&](const Measurement& data) {
          return with_calibration(data, stated);
        });
    const Measurement& highest = as_stated.back();
    if (is_chosen(highest) ||
        neglected_error(*rig, highest,
                        enclosure.value_or(Enclosure{rig_center(highest), infinity})) == 0)
      return {as_stated, read.remarks, nullptr, rig, read.unexplained};
  }
  if (std::none_of(recorded.begin(), recorded.end(),
                   [](const Measurement& data) { return data.recording.calibrator != nullptr; }))
    read.rig = rig;
  return read;
}

} // namespace monoscat
