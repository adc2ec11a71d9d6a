// Finds the simplest material that explains the data.
#pragma once

#include "pipeline/hypothesis.hpp"
#include "pipeline/verdict.hpp"

namespace monoscat {

class MaterialChoice {
public:
  MaterialChoice(const std::vector<Measurement>& measurements,
                 const std::optional<FarField>& far_field, const Grid& pixels,
                 const RefineSettings& settings);

  /// If none explains the data, the closest.
  Hypothesis& choose();
  /// See Refinement.
  Vector convex_image() const;
  /// Those on the choice itself, and what the settings rule out but the data ask for.
  Doubts judge(Hypothesis& chosen, bool holds);

private:
  Hypothesis& add(const Material& material);
  /// Null if its grid would pass a size limit.
  Hypothesis* add_if_it_fits(const Material& material);
  Hypothesis& search_dielectrics();
  Hypothesis& weigh_absorption(Hypothesis& found);
  Hypothesis* try_metal();
  Hypothesis* try_metal_in(Hypothesis& dielectric);
  Hypothesis* try_both_signs(int starts);
  Doubts judge_polarization();
  bool is_clearly_better(double squared_misfit, double than) const;
  bool is_clearly_better(Hypothesis& one, Hypothesis& than) const;

  const std::vector<Measurement>& measurements_;
  const std::optional<FarField>& far_field_;
  const Grid& pixels_;
  const RefineSettings& settings_;
  bool lossy_host_;
  /// Not a vector, since they point to their own members.
  std::deque<Hypothesis> tried_;
  /// Each is null until it is needed, or if the settings rule it out.
  Hypothesis *lossless_ = nullptr, *lossy_ = nullptr, *metal_ = nullptr, *both_signs_ = nullptr;
};

} // namespace monoscat
