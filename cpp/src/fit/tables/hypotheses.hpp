// The materials that a search may try, and what each must pay for its freedom.
#pragma once

#include "fit/search/report.hpp"
#include "samples/nuisance.hpp"
#include "samples/samples.hpp"

#include <monoscat/settings.hpp>

namespace monoscat {

/// Up to this, a contrast cannot resonate, and the few cells of a wide fit can model it.
inline constexpr double highest_weak_contrast = 0.3;

/// What q_min, q_max and the signs allow. Without a q_min it has a stand-in, for work that cannot
/// wait for the data to show one.
ContrastRange range_of(const Settings& settings);
/// The caller's forward model, or else the volume solver.
ModelFactory model_of(const Settings& settings);

/// Whether TE waves could have given these samples, whatever the caller has stated.
inline bool could_be_te(const Measurement& data) {
  return data.dimension() == 2 && data.polarization == Polarization::tm &&
         data.wave_kind != WaveKind::sound && !expects_density(data);
}
/// Whether 2D data were only assumed to be TM.
inline bool may_be_te(const Measurement& data) {
  return could_be_te(data) && !data.certain.polarization;
}
/// Whether a fit may give the bodies a density.
inline bool may_have_density(const Measurement& data) {
  return data.dimension() == 2 && data.polarization == Polarization::tm &&
         data.wave_kind != WaveKind::electromagnetic && data.certain.equal_density != true;
}

/// The contrast of a fit's bodies, if it is below this share of q_min and they are wide enough to
/// show that.
std::optional<double> level_below(double share, const Outcome& outcome);

/// What the hypotheses of one table share.
struct Survey {
  /// From the lowest wave number up.
  std::vector<Dataset> data;
  ModelFactory make_model;
  Grid pixels;
  ContrastRange range;
  /// Whether a body may absorb less than what it replaces.
  bool less_loss;
  /// Whether the contrast is added to a known object, whose model keeps the sum possible.
  bool of_change = false;
  /// Whether the settings ask for a permittivity below 1.
  bool below_vacuum = false;
  /// The spectra of a dielectric that absorbs. Unset, one contrast serves all frequencies.
  std::optional<Spectra> spectra = std::nullopt;

  /// With these channels in this order, and those that the spectra add. The material is a possible
  /// one at every frequency.
  Hypothesis made_of(std::vector<Ingredient> channels) const;
  Hypothesis lossless() const { return made_of({Ingredient::dielectric}); }
  Hypothesis absorbing() const { return made_of({Ingredient::dielectric, Ingredient::absorption}); }
  /// With one more channel.
  Hypothesis enriched(const Hypothesis& hypothesis, Ingredient channel) const;

  /// See physical_spectra.
  std::vector<Spectra> physical_laws() const;
  /// With the usual one of those, if there is one.
  Survey with_physical_law() &&;
  /// An absorbing dielectric under each law but the survey's own.
  std::vector<Hypothesis> under_other_laws() const;

  /// The problem in which from_shadow finds the metal of a hypothesis.
  Problem shadow_of(const Hypothesis& with_metal) const;
  /// The alternative that a dielectric has both signs.
  Hypothesis with_both_signs(const Hypothesis& dielectric) const;
};

/// The survey of an object in its host. Without a q_min in the settings, the range is only a
/// stand-in.
Survey object_survey(std::vector<Dataset> data, const Grid& pixels, const Settings& settings);

/// A negative contrast is seldom farther from zero, whatever the positive one is.
inline constexpr double largest_mixed_q_min = 0.5;

/// Each dataset has Gaussian errors, and any nuisance parameters that are given for it.
std::vector<Dataset> datasets_of(const std::vector<Measurement>& measurements,
                                 const Nuisances& nuisances = {});

/// The alternative that the contrast is nearer to zero than q_min.
Hypothesis below_q_min(Hypothesis hypothesis);
/// Against a guess of both signs: the dielectric with no negative contrast, which costs less.
Hypothesis with_positive_sign(Hypothesis dielectric);
/// The alternative that the waves are TE.
Hypothesis with_te_waves(Hypothesis hypothesis);
Problem with_te_waves(Problem problem);
/// With homogeneous bodies alone. They have half the outlines of the rings that they replace, and
/// so cost less, above all where their dipoles are `expected`.
Hypothesis as_solid_bodies(Hypothesis hypothesis, bool expected);
/// An alternative to a guess, and not to a setting: its fit may be the result if it explains the
/// data.
Hypothesis permitted(Hypothesis alternative);

} // namespace monoscat
