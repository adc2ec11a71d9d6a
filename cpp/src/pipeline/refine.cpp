#include "pipeline/refine.hpp"

#include "inverse/support.hpp"
#include "pipeline/material_choice.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

namespace monoscat {

Refinement refinement_of(const Search& search, Trials& trials, const Doubts& doubts) {
  const Finding finding = trials.finish();
  const std::vector<double>& history = finding.fit.history;
  Refinement result;
  result.image = finding.image.contrast;
  result.absorption = finding.image.absorption;
  if (finding.image.conducting.any()) result.conducting = finding.image.conducting;
  result.starts = trials.count();
  result.misfit = history.back();
  result.misfit_history = Eigen::Map<const Vector>(history.data(), length(history));
  result.expected_misfit = search.noise();
  for (Index i = 0; i < length(search.measurements()); ++i) {
    const Measurement& data = search.measurements()[i];
    result.sample_fits.push_back({data.k, data.values, finding.fit.samples[i], data.attenuation});
  }
  result.doubts = doubts;
  result.warnings = texts_of(doubts);
  result.converged = doubts.empty();
  return result;
}

Result result_of(const Refinement& refinement, double q_min) {
  Result result;
  result.image = refinement.image;
  result.absorption = refinement.absorption;
  result.conducting = refinement.conducting;
  result.support = material_support(result.image, result.absorption, result.conducting, q_min);
  result.misfit = refinement.misfit;
  result.doubts = refinement.doubts;
  result.sample_fits = refinement.sample_fits;
  result.refinement = refinement;
  return result;
}

Refinement refine_from(const std::vector<Measurement>& measurements,
                       const std::optional<FarField>& far_field, const Grid& grid,
                       const RefineSettings& settings) {
  if (settings.start) require_image(*settings.start, grid.size(), "the start");
  for (const Measurement& data : measurements)
    require(data.factor_known,
            "samples of unknown factor must be given to reconstruct as its data");
  MaterialChoice choice(measurements, far_field, grid, settings);
  Hypothesis& chosen = choice.choose();
  const Doubts flaws = judge_refinement(chosen.trials().finish(), chosen.search(), settings);
  Refinement result = refinement_of(chosen.search(), chosen.trials(),
                                    joined(choice.judge(chosen, flaws.empty()), flaws));
  result.convex_image = choice.convex_image();
  return result;
}

Refinement refine(const std::vector<Measurement>& measurements, const FarField& far_field,
                  const Grid& grid, const RefineSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  return refine_from(measurements, far_field, grid, settings);
}

} // namespace monoscat
