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
  Waves(const Grid& grid, const Experiment& experiment, double accuracy);
  /// They are needed only on these cells, which hold no antenna, and are not tabulated.
  Waves(Grid grid, const Mask& cells, const Experiment& experiment, double accuracy);

  Index count() const { return source_mix_.rows(); }
  /// A column for each wave.
  ComplexMatrix on(const Cells& cells) const { return on(cells, 0, length(waves_)); }
  ComplexMatrix on(const Cells& cells, Index first_wave, Index wave_count) const;
  /// A column for each antenna, with the weights of the waves in it.
  const ComplexMatrix& source_mix() const { return source_mix_; }
  const ComplexMatrix& receiver_mix() const { return receiver_mix_; }

private:
  struct Wave {
    Ports source;
    /// Background::axis_factors, or else any table of all cells. Both may be empty.
    std::vector<ComplexVector> factors;
    ComplexVector table = {};
  };

  std::vector<Index> add(const Ports& sources);
  ComplexVector field_at(const Wave& wave, const Matrix& points) const;

  Grid grid_;
  Complex k_;
  std::shared_ptr<const Background> background_;
  std::vector<Wave> waves_;
  ComplexMatrix source_mix_, receiver_mix_;
};

} // namespace monoscat
