// The program of the monotonicity method, for callers who solve it themselves.
#include "linear/image.hpp"
#include "pipeline/stages.hpp"
#include "samples/missing.hpp"

#include <monoscat/reconstruct.hpp>

namespace monoscat {

ConvexProgram convex_program(const Measurement& data, const Plan& plan, const Settings& settings,
                             const Progress& progress) {
  const ProgressScope scope(progress);
  require_measurement(data);
  // No doubt would tell the caller of a sample that was left out.
  Measurement whole = as_far_field(data) ? data : without_zeros(data);
  whole.certain.every_sample = true;
  Settings linear = settings;
  linear.method = Method::monotonicity;
  const Request request({whole}, linear, plan);
  const Prepared prepared = prepare(request, plan.grid());
  if (request.known != nullptr)
    return program_of_flaw(
        request, prepared,
        find_changes(*request.known, prepared.examined, request.box_for(plan.grid())));
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): every linear method has both.
  return program_of(prepared.examined.whole_far_field().value(), prepared.plan.value(),
                    request.settings);
}

ConvexProgram convex_program(const FarField& data, const Plan& plan, const Settings& settings,
                             const Progress& progress) {
  return convex_program(samples_of(data), plan, settings, progress);
}

} // namespace monoscat
