// Samples fitted by outgoing waves and by a rig's leeway together, which takes no image.
#pragma once

#include "multipole/wave_fit.hpp"
#include "samples/nuisance.hpp"

namespace monoscat {

struct AnyScatterer : WaveFit {
  /// Of the leeway's parameters. Empty without one.
  Vector change;
  /// The squared misfit, raised by what the fit's freedom could hide. Lower is better.
  double score;
};

/// The leeway's prior is weighed against `noise`, a guess of the samples' errors.
AnyScatterer fit_any_scatterer(const Measurement& data, const Enclosure& enclosure,
                               const std::optional<Leeway>& leeway, double noise);

/// The same, in the enclosure about that centre and no wider that scores best. Waves from near the
/// antennas would pass for errors of the rig.
AnyScatterer fit_tightly(const Measurement& data, Enclosure enclosure,
                         const std::optional<Leeway>& leeway, double noise);

} // namespace monoscat
