// Between a baseline and the data, the gain of each channel may have changed. That acts on the
// total field, whose direct wave is far larger than a flaw's.
#pragma once

#include "multipole/outgoing_waves.hpp"
#include "samples/nuisance.hpp"

namespace monoscat {

struct Drift {
  /// The data's samples as the baseline's gains would have given them.
  ComplexMatrix values;
  /// What the drift has multiplied each total field by.
  ComplexMatrix factors;
  /// The root mean square change of a gain, as a share.
  double size;
  /// What the gains can still do to those samples.
  Nuisance nuisance;
};

/// A common factor within this of 1 may have come about since the baseline.
inline constexpr double largest_drift = 0.25;

/// The direct wave that was taken from both the data and the baseline, and so has drifted in
/// between.
ComplexMatrix drifting_wave(const Measurement& data, const Measurement& baseline);

/// The total field is the data plus `wave`. Without drift or change, the data would be `before`.
/// Unset unless their difference has a part that gains explain and no change in the enclosure does.
std::optional<Drift> find_drift(const Measurement& data, const ComplexMatrix& before,
                                const ComplexMatrix& wave, const Enclosure& enclosure);

/// The one gain for all channels that best takes `before` to the data. Without a direct wave a
/// change of the object could do the same, so find_drift cannot show it. Unset past largest_drift.
std::optional<Drift> common_drift(const Measurement& data, const ComplexMatrix& before,
                                  const ComplexMatrix& wave);

} // namespace monoscat
