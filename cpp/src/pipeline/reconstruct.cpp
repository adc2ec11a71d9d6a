// The one way from measurements to a result: settle what the data prove, make the image, and try
// the other readings that it leaves open.
#include "pipeline/stages.hpp"

#include <monoscat/reconstruct.hpp>
#include <set>

namespace monoscat {
namespace {

/// Whether another reading of the data could take this doubt back.
bool is_provisional(const Doubt& doubt) {
  using namespace doubt_codes;
  static const std::set<std::string> lasting{
      doubt_codes::ignored_argument, region_undersampled,  region_unresolved, real_samples,
      doubt_codes::direct_wave,      inaccurate_simulation};
  return lasting.count(doubt.code) == 0;
}

Result run(const Request& request, const std::optional<Grid>& grid, const Progress& progress) {
  const ProgressScope scope(progress);
  const MisfitScope misfits(request.settings.on_misfit);
  std::set<std::string> told;
  const auto tell = [&](const Doubt& doubt) {
    if (request.settings.on_doubt) request.settings.on_doubt(doubt);
  };
  Settled settled = settle(request, grid);
  const bool may_change = has_alternatives(settled);
  Doubts held;
  std::optional<Attempt> best;
  try {
    best = attempt(std::move(settled), [&](const Doubt& doubt) {
      if (may_change && is_provisional(doubt)) return held.push_back(doubt);
      told.insert(doubt.text);
      tell(doubt);
    });
  } catch (const SolverError&) {
    std::for_each(held.begin(), held.end(), tell);
    throw;
  }
  Result result = (may_change ? best_reading(std::move(*best), request, grid) : *best).result;
  for (const Doubt& doubt : result.doubts) {
    if (told.count(doubt.text) == 0) tell(doubt);
    result.warnings.push_back(doubt.text);
  }
  return result;
}

} // namespace

Result reconstruct(const std::vector<Measurement>& data, const Grid& grid, const Settings& settings,
                   const Progress& progress) {
  return run({data, settings, std::nullopt}, grid, progress);
}

Result reconstruct(const std::vector<Measurement>& data, const Plan& plan, const Settings& settings,
                   const Progress& progress) {
  return run({data, settings, plan}, plan.grid(), progress);
}

Result reconstruct(const std::vector<Measurement>& data, const Settings& settings,
                   const Progress& progress) {
  return run({data, settings, std::nullopt}, std::nullopt, progress);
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
