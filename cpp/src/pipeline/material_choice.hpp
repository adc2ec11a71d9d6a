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
  Hypothesis& search_dielectrics(int most_starts);
  Hypothesis& weigh_absorption(Hypothesis& found);
  Hypothesis& enrich(Hypothesis& found, Hypothesis* richer) const;
  Hypothesis* try_metal(const Material& material);
  Hypothesis* try_both_signs(bool absorbing);
  /// Of a simpler material and one that must do better to be chosen. That may be null.
  Hypothesis& better_of(Hypothesis& simpler, Hypothesis* richer) const;
  /// Whether absorption is allowed, and likely before any fit; and whether it is beyond doubt.
  bool may_lose_energy() const;
  bool loses_energy() const;

  const std::vector<Measurement>& measurements_;
  const std::optional<FarField>& far_field_;
  const Grid& pixels_;
  const RefineSettings& settings_;
  ErrorModel errors_;
  bool lossy_host_;
  /// Not a vector, since they point to their own members.
  std::deque<Hypothesis> tried_;
  /// Each is null until it is needed, or if the settings rule it out.
  Hypothesis *lossless_ = nullptr, *lossy_ = nullptr, *metal_ = nullptr, *both_signs_ = nullptr;
};

} // namespace monoscat
