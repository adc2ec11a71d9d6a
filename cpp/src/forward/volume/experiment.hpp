// The volume model of one set of sources and receivers.
#pragma once

#include "forward/model.hpp"
#include "forward/volume/green.hpp"
#include "forward/volume/waves.hpp"

namespace monoscat {

/// A solved medium.
struct Scattering {
  Cells support;
  /// On the support.
  ComplexVector contrast;
  /// q u on the support, for each of the experiment's waves.
  ComplexMatrix currents;
  /// samples(receiver, source).
  ComplexMatrix samples;
};

class Experiment {
public:
  /// The fields are good to this relative residual, and the samples to about its square.
  Experiment(const Grid& grid, double k, const Antennas& sources, const Antennas& receivers,
             double tolerance);

  const Grid& grid() const { return green_.grid(); }

  /// A `similar` medium, if given, is where an iteration starts.
  Scattering solve(const Vector& contrast, const Scattering* similar = nullptr) const;
  Sensitivity sensitivity(const Scattering& scattering, const Cells& cells) const;
  /// The field in the solved medium of further currents, both on the same cells.
  ComplexMatrix radiate(const Scattering& scattering, const Cells& cells,
                        const ComplexMatrix& currents) const;

private:
  ComplexMatrix total_fields(const Scattering& scattering, const Cells& cells) const;

  Green green_;
  Waves waves_;
  double cell_strength_, tolerance_;
};

} // namespace monoscat
