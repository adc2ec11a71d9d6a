// The volume model of one set of sources and receivers.
#pragma once

#include "forward/model.hpp"
#include "forward/volume/green.hpp"

namespace monoscat {

/// A solved medium.
struct Scattering {
  Cells support;
  /// On the support.
  Vector contrast;
  /// q u on the support, for each distinct wave.
  ComplexMatrix currents;
  /// samples(receiver, source).
  ComplexMatrix samples;
};

class Experiment {
public:
  Experiment(const Grid& grid, double k, const Antennas& sources, const Antennas& receivers);

  /// Without `for_sensitivity`, only the sources' waves are solved for.
  Scattering solve(const Vector& contrast, double tolerance, bool for_sensitivity = true) const;
  Sensitivity sensitivity(const Scattering& scattering, const Cells& cells) const;
  /// The field in the solved medium of further currents, both on the same cells.
  ComplexMatrix radiate(const Scattering& scattering, const Cells& cells,
                        const ComplexMatrix& currents, double tolerance) const;

private:
  /// A plane wave as one factor an axis, or a point source as a single table of all cells.
  struct Wave {
    bool plane;
    Vector coordinates;
    std::vector<ComplexVector> factors;
  };

  Index find_or_add_wave(bool plane, const Vector& coordinates, double k);
  ComplexMatrix incident(const Cells& cells, Index waves) const;

  Green green_;
  double cell_strength_;
  std::vector<Wave> waves_;
  std::vector<Index> source_waves_, receiver_waves_;
  Index source_wave_count_ = 0;
};

} // namespace monoscat
