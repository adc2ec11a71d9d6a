// The incident waves of some antennas on a grid. By reciprocity, receivers send them too.
#pragma once

#include "experiment/experiment.hpp"
#include "geometry/cells.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

/// Each source has a wave, and so has each receiver that sends none of those.
Index wave_count(const Experiment& experiment);

/// A region carries only so many independent waves, however many antennas look at it. So only some
/// are kept, and the antennas' waves are mixed from those.
class Waves {
public:
  /// The mixtures are good to this relative accuracy.
  Waves(const Grid& grid, Complex k, const Antennas& sources, const Antennas& receivers,
        double accuracy);
  /// They are needed only on these cells, which hold no antenna, and are not tabulated.
  Waves(Grid grid, const Mask& cells, Complex k, const Antennas& sources, const Antennas& receivers,
        double accuracy);

  Index count() const { return source_mix_.rows(); }
  /// A column for each wave.
  ComplexMatrix on(const Cells& cells) const { return on(cells, 0, length(waves_)); }
  ComplexMatrix on(const Cells& cells, Index first_wave, Index wave_count) const;
  /// A column for each antenna, with the weights of the waves in it.
  const ComplexMatrix& source_mix() const { return source_mix_; }
  const ComplexMatrix& receiver_mix() const { return receiver_mix_; }

private:
  struct Wave {
    bool plane;
    /// The direction, or the source's place.
    Vector coordinates;
    /// A plane wave has one factor an axis. A point source may have a single table of all cells.
    std::vector<ComplexVector> factors;
    ComplexVector pattern;
  };

  std::vector<Index> add(const Antennas& antennas, double sense);
  Complex value(const Wave& wave, Index cell, const std::array<Index, 3>& position) const;

  Grid grid_;
  Complex k_;
  std::vector<Vector> centers_;
  std::vector<Wave> waves_;
  ComplexMatrix source_mix_, receiver_mix_;
};

} // namespace monoscat
