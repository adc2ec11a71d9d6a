// The materials that a search may try, and what each must pay for its freedom.
#pragma once

#include "data/leeway.hpp"
#include "inverse/search/report.hpp"

namespace monoscat {

/// What the hypotheses of one table share.
struct Survey {
  /// From the lowest wave number up.
  std::vector<Dataset> data;
  ModelFactory make_model;
  Grid pixels;
  ContrastRange range;
  /// Whether a body may absorb less than what it replaces.
  bool less_loss;

  /// One contrast for all frequencies, with these layers in this order.
  Hypothesis made_of(const std::vector<Ingredient>& layers) const;
  Hypothesis lossless() const { return made_of({Ingredient::dielectric}); }
  Hypothesis absorbing() const { return made_of({Ingredient::dielectric, Ingredient::absorption}); }

  /// The problem in which from_shadow finds the metal of a hypothesis.
  Problem shadow_of(const Hypothesis& with_metal) const;
  /// The objection that a dielectric has both signs.
  Hypothesis with_both_signs(const Hypothesis& dielectric) const;
};

/// Each with Gaussian errors, and with its leeway if it has one.
std::vector<Dataset> datasets_of(const std::vector<Measurement>& measurements,
                                 const Leeways& leeways = {});

/// The objection that the contrast is nearer to zero than q_min.
Hypothesis below_q_min(Hypothesis hypothesis);
/// The objection that the waves are TE.
Hypothesis with_te_waves(Hypothesis hypothesis);
Problem with_te_waves(Problem problem);

} // namespace monoscat
