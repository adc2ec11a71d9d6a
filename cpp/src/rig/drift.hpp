// Between a baseline and the data, the gain of each channel may have changed. That acts on the
// total field, whose direct wave is far larger than a flaw's.
#pragma once

#include "multipole/outgoing_waves.hpp"
#include "samples/nuisance.hpp"

namespace monoscat {

struct Drift {
  /// The data's samples as the baseline's gains would have given them.
  ComplexMatrix values;
  /// The root mean square change of a gain, as a share.
  double size;
  /// What the gains can still do to those samples.
  Nuisance nuisance;
};

/// Unset unless drift explains the difference better than any change in the enclosure does alone.
std::optional<Drift> find_drift(const Measurement& data, const Measurement& baseline,
                                const Enclosure& enclosure);

} // namespace monoscat
