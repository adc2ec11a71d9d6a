// Samples fitted by outgoing waves and by a rig's nuisance parameters together, which takes no
// image.
#pragma once

#include "multipole/wave_fit.hpp"
#include "samples/nuisance.hpp"

namespace monoscat {

struct AnyScatterer : WaveFit {
  /// The change of the nuisance parameters. Empty if there are none.
  Vector change;
  /// The squared misfit, raised by what the fit's freedom could hide. Lower is better.
  double score;
};

/// The prior of the nuisance parameters is weighed against `noise`, a guess of the samples' errors.
AnyScatterer fit_any_scatterer(const Measurement& data, const Enclosure& enclosure,
                               const std::optional<Nuisance>& nuisance, double noise);

/// The same, in the enclosure about that centre and no wider that scores best. Waves from near the
/// antennas would pass for errors of the rig. A tighter one wins while it scores within the factor
/// `tie`.
AnyScatterer fit_tightly(const Measurement& data, Enclosure enclosure,
                         const std::optional<Nuisance>& nuisance, double noise, double tie = 1);

} // namespace monoscat
