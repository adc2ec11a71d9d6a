// The samples that a fit of outgoing waves to the others contradicts.
#pragma once

#include "multipole/outgoing_waves.hpp"

namespace monoscat {

struct Outliers {
  /// By receiver and source.
  MaskMatrix marked;
  /// The antennas whose samples are all marked.
  std::vector<Index> receivers, sources;
  /// The marked samples, and any that were suspected and then confirmed.
  MaskMatrix set_aside;
  /// The fit of the samples that are not marked.
  SymmetricFit fit;
  /// What that fit gives at every sample.
  ComplexMatrix fitted;
  /// The noise that a fit to all samples shows.
  double first_noise = 0;
};

/// The samples must have no weights. Nothing is marked if too much would be.
Outliers find_outliers(const Measurement& data, const OutgoingWaves& waves);

/// The fit of all samples but the marked ones.
SymmetricFit fit_without(SymmetricProblem problem, const MaskMatrix& marked);

} // namespace monoscat
