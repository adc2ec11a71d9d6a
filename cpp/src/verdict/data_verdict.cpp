#include "verdict/data_verdict.hpp"

#include "runtime/message.hpp"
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

/// Unset if the samples cannot be completed in the enclosure.
std::optional<Doubts> diagnose_completed(const Measurement& data, const Enclosure& enclosure,
                                         double sign) {
  if (!can_complete(data, enclosure)) return std::nullopt;
  return diagnose(data, read_as_far_field(data, enclosure, Accuracy::full), sign, std::nullopt)
      .doubts;
}

Doubts judge_set(const Examined& examined, Index set, const DataContext& context) {
  const Measurement& data = examined.measurements[set];
  const Findings& found = examined.findings[set];
  if (found.reading)
    return diagnose(data, *found.reading, context.sign,
                    set == 0 ? std::optional(context.box) : std::nullopt)
        .doubts;
  const Enclosure enclosure = examined.enclosure.value_or(enclosure_of(context.box));
  const std::optional<Doubt> unexplained = judge_wave_fit(found.misfit);
  if (auto causes = unexplained ? diagnose_completed(data, enclosure, context.sign) : std::nullopt)
    return *causes;
  return joined(listed(judge_aperture(data, enclosure.center)), listed(unexplained));
}

/// From the doubts of each measurement to one list, which names their wave numbers.
Doubts merged(const std::vector<Doubts>& by_set, const Examined& examined,
              const DataContext& context) {
  Doubts doubts;
  for (Index set = 0; set < length(by_set); ++set) {
    for (Doubt doubt : by_set[set]) {
      const bool everywhere = std::all_of(by_set.begin(), by_set.end(), [&](const Doubts& each) {
        return has_code(each, doubt.code);
      });
      if ((everywhere && set > 0) ||
          (context.models_absorption && doubt.code == doubt_codes::absorbing_scatterer))
        continue;
      if (by_set.size() > 1)
        doubt.text = message("at k = ", examined.measurements[set].k.real(),
                             everywhere ? ", as at every frequency, " : ", ", doubt.text);
      doubts.push_back(doubt);
    }
  }
  return doubts;
}

} // namespace

// Errors of the antennas show most at the highest wave number.
Doubts judge_rig(const Examined& examined, const Enclosure& enclosure) {
  if (examined.rig) return listed(judge_calibration(*examined.rig));
  if (!examined.baselines.empty()) return {};
  return listed(judge_reference(examined.measurements.back(), enclosure));
}

Doubts judge_data(const Examined& examined, const DataContext& context) {
  std::vector<Doubts> by_set(examined.findings.size());
  for (Index set = 0; set < length(by_set); ++set)
    by_set[set] =
        joined(listed(examined.findings[set].doubt_of_bad), judge_set(examined, set, context));
  return merged(by_set, examined, context);
}

Doubts judge_missed_data(const Examined& examined, const DataContext& context,
                         const std::vector<SampleFit>& fits, const Doubts& earlier) {
  if (silences(earlier, doubt_codes::samples_unexplained)) return {};
  std::vector<Doubts> by_set(fits.size());
  for (Index set = 0; set < length(fits); ++set) {
    const Findings& found = examined.findings[set];
    if (found.reading || judge_wave_fit(found.misfit) || !(misfit_of(fits[set]) > faulty_misfit))
      continue;
    for (const Doubt& doubt :
         diagnose_completed(examined.measurements[set], enclosure_of(context.box), context.sign)
             .value_or(Doubts()))
      if (!has_code(earlier, doubt.code)) by_set[set].push_back(doubt);
  }
  return merged(by_set, examined, context);
}

} // namespace monoscat
