#include "verdict/data_verdict.hpp"

#include "rig/drift.hpp"
#include "runtime/message.hpp"
#include "verdict/setup_verdict.hpp"
#include <utility>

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
std::optional<Diagnosis> diagnose_completed(const Measurement& data, const Enclosure& enclosure,
                                            double sign) {
  if (!can_complete(data, enclosure)) return std::nullopt;
  return diagnose(data, read_as_far_field(data, enclosure, Accuracy::full), sign, std::nullopt);
}

/// A drift since the baseline is taken out later.
bool is_only_drift(const Diagnosis& diagnosis, const Examined& examined) {
  if (examined.baselines.empty() || diagnosis.cures.empty()) return false;
  Conventions cure = diagnosis.cures.front().conventions;
  return std::abs(std::exchange(cure.scale, 1) - 1.0) < largest_drift && flags_of(cure).empty();
}

std::pair<Doubts, std::vector<Cure>> judge_set(const Examined& examined, Index set,
                                               const DataContext& context) {
  const Measurement& data = examined.measurements[set];
  const Findings& found = examined.findings[set];
  const Enclosure enclosure = examined.enclosure.value_or(enclosure_of(context.box));
  const std::optional<Doubt> unexplained = judge_wave_fit(found.misfit);
  const std::optional<Diagnosis> diagnosis =
      found.reading ? diagnose(data, *found.reading, context.sign,
                               set == 0 ? std::optional(context.box) : std::nullopt)
      : unexplained ? diagnose_completed(data, enclosure, context.sign)
                    : std::nullopt;
  if (diagnosis && is_only_drift(*diagnosis, examined)) return {};
  if (diagnosis) return {diagnosis->doubts, diagnosis->cures};
  return {joined(listed(judge_aperture(data, enclosure.center)), listed(unexplained)), {}};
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
Doubts judge_rig(const Examined& examined, const ReadReferences& read, const Enclosure& enclosure) {
  if (examined.rig) return listed(judge_calibration(*examined.rig));
  if (!examined.baselines.empty()) return {};
  return listed(judge_reference(examined.measurements.back(), read, enclosure));
}

DataVerdict judge_data(const Examined& examined, const DataContext& context) {
  std::vector<Doubts> by_set;
  std::vector<std::vector<Cure>> cures;
  std::vector<Cure> first;
  for (Index set = 0; set < length(examined.findings); ++set) {
    const auto [doubts, own] = judge_set(examined, set, context);
    by_set.push_back(joined(listed(examined.findings[set].doubt_of_bad), doubts));
    cures.push_back(own);
    if (first.empty()) first = own;
  }
  for (Index set = 0; set < length(cures); ++set)
    if (cures[set].empty() && !(examined.findings[set].reading && by_set[set].empty()))
      cures[set] = first;
  return {merged(by_set, examined, context), cures};
}

Doubts judge_missed_data(const Examined& examined, const DataContext& context,
                         const std::vector<SampleFit>& fits, const Doubts& earlier) {
  if (silences(earlier, doubt_codes::samples_unexplained)) return {};
  std::vector<Doubts> by_set(fits.size());
  for (Index set = 0; set < length(fits); ++set) {
    const Findings& found = examined.findings[set];
    if (found.reading || judge_wave_fit(found.misfit) || !(misfit_of(fits[set]) > faulty_misfit))
      continue;
    const std::optional<Diagnosis> diagnosis =
        diagnose_completed(examined.measurements[set], enclosure_of(context.box), context.sign);
    for (const Doubt& doubt : diagnosis ? diagnosis->doubts : Doubts())
      if (!has_code(earlier, doubt.code)) by_set[set].push_back(doubt);
  }
  return merged(by_set, examined, context);
}

} // namespace monoscat
