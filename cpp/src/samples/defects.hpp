// How far a complete far field is from the two identities that real contrasts obey.
#pragma once

#include <monoscat/samples/far_field.hpp>

namespace monoscat {

/// Each is scaled so that independent noise of level delta gives about delta.
struct Defects {
  /// |F|_2.
  double size;
  /// Unset if the directions lack their opposites.
  std::optional<double> reciprocity;
  double unitarity;
  /// The part of the unitarity defect that absorption cannot explain.
  double gain;

  double noise_level() const;
  /// Whether energy is only lost, as far as noise of this level lets one tell.
  bool passive(double noise) const;
};

/// Without a balance of energy, the unitarity defect and the gain are 0.
Defects defects_of(const FarField& data, bool energy_balance = true);
/// The c that brings c F closest to unitarity.
Complex unitary_factor(const FarField& data);
/// The share of the energy taken from the waves that the scatterer does not send on.
double absorbed_share(const FarField& data);
/// Defects::reciprocity alone.
std::optional<double> reciprocity_defect(const FarField& data);
/// The part of F that is not reciprocal, scaled to have the size of independent noise in F.
std::optional<ComplexMatrix> unreciprocated(const FarField& data);

} // namespace monoscat
