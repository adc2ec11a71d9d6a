#include "pipeline/refine.hpp"

#include "pipeline/material_choice.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

namespace monoscat {

Refinement refine_from(const std::vector<Measurement>& measurements,
                       const std::optional<FarField>& far_field, const Grid& grid,
                       const RefineSettings& settings) {
  if (settings.start) require_image(*settings.start, grid.size(), "the start");
  for (const Measurement& data : measurements)
    require(data.factor_known,
            "samples of unknown factor must be given to reconstruct as its data");
  MaterialChoice choice(measurements, far_field, grid, settings);
  Hypothesis& chosen = choice.choose();
  const Search& search = chosen.search();
  const Finding finding = chosen.trials().finish();
  const std::vector<double>& history = finding.fit.history;

  Refinement result;
  result.image = finding.image.contrast;
  result.absorption = finding.image.absorption;
  if (finding.image.conducting.any()) result.conducting = finding.image.conducting;
  result.convex_image = choice.convex_image();
  result.starts = chosen.trials().count();
  result.misfit = history.back();
  result.misfit_history = Eigen::Map<const Vector>(history.data(), length(history));
  result.expected_misfit = search.noise();
  for (Index i = 0; i < length(search.measurements()); ++i) {
    const Measurement& data = search.measurements()[i];
    result.sample_fits.push_back({data.k, data.values, finding.fit.samples[i], data.attenuation});
  }
  const Doubts flaws = judge_refinement(finding, search, settings);
  result.doubts = choice.judge(chosen, flaws.empty());
  result.doubts.insert(result.doubts.end(), flaws.begin(), flaws.end());
  result.warnings = texts_of(result.doubts);
  result.converged = result.doubts.empty();
  return result;
}

Refinement refine(const std::vector<Measurement>& measurements, const FarField& far_field,
                  const Grid& grid, const RefineSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  return refine_from(measurements, far_field, grid, settings);
}

} // namespace monoscat
