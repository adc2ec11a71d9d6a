// The program of the monotonicity method, for callers who solve it themselves.
#include "linear/map/plan_tables.hpp"
#include "pipeline/check.hpp"
#include "pipeline/flaw_image.hpp"
#include "pipeline/settings.hpp"
#include "rig/calibration.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"

#include <monoscat/multipole/completion.hpp>

namespace monoscat {

ConvexProgram convex_program_of_samples(const Measurement& recorded, const Plan& plan,
                                        const Settings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  Settings all_settings = with_plan(settings, plan);
  all_settings.method = settings.method.value_or(Method::monotonicity);
  require_settings(all_settings);
  require_data(recorded, plan.grid());
  require(!needs_calibration(recorded) || all_settings.baseline.empty(),
          "with a baseline, only reconstruct fits the antennas");
  const Measurement data = with_fitted_antennas(recorded, plan.grid());
  const std::optional<FarField> whole = as_far_field(data);
  if (whole) require_plan_matches(plan, *whole);
  if (const KnownModel* known = known_in(all_settings)) {
    Inspection inspection(*known, {data}, all_settings);
    const Plan inside = plan_with(plan, all_settings);
    inspection.compare({data}, plan.grid(), plan.directions());
    return inspection.program(inside);
  }
  const FarField far_field =
      whole ? *whole : complete(data, {plan.grid(), plan.directions()}).far_field;
  require_plan_matches(plan, far_field);
  // An unknown level is estimated here, and not again by each stage.
  const double level = data.noise.level ? *data.noise.level : far_field.noise_level();
  return program_of(with_noise_level(far_field, level), plan_with(plan, all_settings),
                    all_settings);
}

ConvexProgram convex_program(const FarField& data, const Plan& plan, const Settings& settings,
                             const Progress& progress) {
  return convex_program_of_samples(samples_of(data), plan, settings, progress);
}

} // namespace monoscat
