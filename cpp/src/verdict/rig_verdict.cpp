#include "verdict/data_verdict.hpp"

#include "rig/freedom.hpp"
#include "rig/wave_fronts.hpp"
#include "runtime/message.hpp"
#include "runtime/options.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// The other time factor is named if its coherence is above `coherent`, and above the stated one's
/// by clearly_more_coherent.
constexpr double coherent = 0.75, clearly_more_coherent = 0.15;
/// Patterns bend the fronts of the direct wave by less than this factor, either way.
constexpr double most_bending = 1.4;
std::optional<Doubt> judge_time_factor(const Measurement& data) {
  if (!has_measured_reference(data)) return std::nullopt;
  const double other = coherence(data, data.recording.reference.conjugate());
  if (!(other >
        std::max(coherent, coherence(data, data.recording.reference) + clearly_more_coherent)))
    return std::nullopt;
  return Doubt{doubt_codes::wrong_convention,
               message("the reference is the direct wave with the other time factor, so the image "
                       "will be wrong. Use ",
                       options::conjugate, ", or leave that out if it was given")};
}

std::optional<Doubt> judge_host(const Measurement& data) {
  if (!has_measured_reference(data)) return std::nullopt;
  const auto curvature = front_curvature(data, data.recording.reference);
  if (!curvature || !curvature->sure ||
      std::max(curvature->ratio, 1 / curvature->ratio) < most_bending)
    return std::nullopt;
  return Doubt{doubt_codes::antenna_errors,
               message("the wave fronts of the reference are those of a wave number near ",
                       significant(curvature->ratio * data.k.real(), 2), " and not ",
                       significant(data.k.real(), 3),
                       ", so the image will be wrong. Check the host, the frequency, and the "
                       "antennas' places and their unit")};
}

/// The text that follows the words "the antennas ".
std::string findings_of(const RigCalibration& calibration) {
  const Freedom& freedom = calibration.freedom();
  const Measurement& stated = calibration.recorded().front();
  std::vector<std::string> parts;
  if (freedom.gains != Freedom::Gains::common)
    parts.emplace_back(freedom.gains == Freedom::Gains::own
                           ? "have gains of their own"
                           : "have gains of their own for sending and for receiving");
  if (freedom.positions) {
    const Rig rig = calibration.rigs().front();
    const double squares =
        (rig.receivers.coordinates - stated.receivers.coordinates).squaredNorm() +
        (rig.sources.coordinates - stated.sources.coordinates).squaredNorm();
    const Index count = stated.values.rows() + (stated.sources.far ? 0 : stated.values.cols());
    // A directive antenna's fitted place is its phase centre, and not its feed.
    parts.push_back(message(freedom.pattern_order() > 0 ? "radiate from points " : "are ",
                            significant(std::sqrt(squares / as_real(count)), 2),
                            " (root mean square) from their stated places"));
  }
  if (freedom.pattern_order() > 0) parts.emplace_back("are directive");
  std::string text = parts.empty() ? "are as stated, with one gain for all" : parts[0];
  for (Index i = 1; i < length(parts); ++i)
    text += (i + 1 < length(parts) ? ", " : ", and ") + parts[i];
  return text;
}

} // namespace

std::string note_on(const RigCalibration& calibration) {
  if (!calibration.has_direct_wave_or_calibrator())
    return "the antennas were fitted to scattered fields alone, which only partly tell their "
           "gains, places and patterns apart";
  return "the antennas were fitted: they " + findings_of(calibration);
}

Doubt doubt_of_antennas(const std::string& evidence, const RigCalibration& calibration) {
  return {doubt_codes::antenna_errors,
          message(evidence, ", so the image may be wrong. The antennas seem to ",
                  calibration.has_direct_wave_or_calibrator()
                      ? "be ones that " + findings_of(calibration)
                      : "have other gains, places or patterns",
                  ". Fit them with ", options::fitted_antennas)};
}

std::optional<Doubt> judge_calibration(const RigCalibration& calibration) {
  if (auto doubt = judge_time_factor(calibration.recorded().front())) return doubt;
  if (auto doubt = judge_host(calibration.recorded().front())) return doubt;
  if (!calibration.settled())
    return Doubt{doubt_codes::antenna_errors,
                 message("total fields alone do not tell these antennas from the object, so the "
                         "image may be wrong. They may be directive, or not where they are said to "
                         "be, or the host may differ. Give a measurement without the object, ",
                         options::reference)};
  if (calibration.explains_standards()) return std::nullopt;
  return Doubt{
      doubt_codes::antenna_errors,
      message("no antennas near the stated ones explain the ",
              calibration.recorded().front().recording.calibrator ? "calibration's samples"
                                                                  : "reference",
              ": half of its samples are off by ", percent(calibration.usual_error()),
              " or more, so the image may be wrong. Check the host, the units, and the "
              "order of the antennas. Horns that are several wavelengths long, and echoes from a "
              "wall, are not modelled")};
}

std::optional<Doubt> judge_reference(const Measurement& data, const ReadReferences& read,
                                     const Enclosure& enclosure) {
  if (!can_test_antennas(data) || !has_measured_reference(data) ||
      or_zero(data.recording.reference).imag().isZero(0))
    return std::nullopt;
  if (auto doubt = judge_host(data)) return doubt;
  const double error = read.neglected ? neglected_error(*read.neglected, data, enclosure) : 0;
  if (!(error > data.noise.per_sample / typical_sample(data)) || judge_time_factor(data))
    return std::nullopt;
  return doubt_of_antennas(message("the reference is not that of the stated antennas, which leaves "
                                   "the samples an error of about ",
                                   percent(error)),
                           *read.neglected);
}

} // namespace monoscat
