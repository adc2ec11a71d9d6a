#include "examine/gains.hpp"

#include "rig/drift.hpp"
#include "runtime/message.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// As a share of the samples. Exact data show the structure of their rounding.
constexpr double harmless_structure = 0.01;

/// A small drift leaves no structure that the examination could see, but it acts on the direct
/// wave.
bool may_have_errors(const Measurement& recorded, const Examined& examined) {
  if (recorded.certain.rig_errors || !examined.baselines.empty()) return false;
  return has_measured_reference(recorded) ||
         (!examined.rig && !recorded.certain.calibration &&
          examined.lowest().noise.systematic > harmless_structure);
}

} // namespace

std::optional<SteadyGains> correct_gains(std::vector<Measurement> recorded,
                                         const Examined& examined) {
  if (!examined.enclosure || !may_have_errors(recorded.front(), examined)) return std::nullopt;
  Nuisances nuisances;
  double size = 0;
  for (Index set = 0; set < length(recorded); ++set) {
    const auto subtracted = [](const Measurement& data) -> ComplexMatrix {
      return as_real(data.recording.reference.size() > 0 ? 1 : 0) * or_zero(incident_part(data));
    };
    const Measurement& data = examined.measurements[set];
    const std::optional<Drift> drift =
        find_drift(data, ComplexMatrix::Zero(data.values.rows(), data.values.cols()),
                   subtracted(data), *examined.enclosure);
    if (!drift && set == 0) return std::nullopt;
    nuisances.push_back(drift ? std::optional(drift->nuisance) : std::nullopt);
    if (!drift) continue;
    const ComplexMatrix wave = subtracted(recorded[set]);
    recorded[set].values = (recorded[set].values + wave).cwiseQuotient(drift->factors) - wave;
    size = std::max(size, drift->size);
  }
  const std::string share = significant(100 * size, 2) + "% (root mean square)";
  const std::string note =
      has_measured_reference(recorded.front())
          ? "the gains had drifted by " + share + " since the reference, which was taken out"
          : "the channels' gains differed by " + share + ", which was taken out";
  return SteadyGains{std::move(recorded), std::move(nuisances), {{}, {note}}};
}

} // namespace monoscat
