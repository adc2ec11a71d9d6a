// The unknowns of a rig. The positions serve every wave number, and each has gains and patterns of
// its own.
#pragma once

#include "geometry/cells.hpp"
#include "rig/slopes.hpp"
#include "samples/nuisance.hpp"

#include <monoscat/rig/rig.hpp>

namespace monoscat {

/// Which of the unknowns are fitted. The others are those of ideal antennas.
struct Freedom {
  enum class Gains : std::uint8_t {
    /// One factor on all samples.
    common,
    /// One for each antenna.
    own,
    /// A transceiver has another when it sends.
    two_way,
  };
  Gains gains = Gains::common;
  bool positions = false;
  /// The order of the pattern that the antennas of one side share. It is even about the way that
  /// each faces.
  Index order = 0;
  /// Whether each antenna departs from that pattern.
  bool own_patterns = false;
  /// The real and the imaginary part of the host's wave number, and the echoes between the
  /// antennas. Only references can show these.
  bool speed = false, loss = false, echoes = false;

  static constexpr Index highest_order = 8, own_order = 2;
  /// The order of the whole patterns.
  Index pattern_order() const { return std::max(order, own_patterns ? own_order : 0); }
};

/// A column for each wave number. All start with the same shifts.
struct RigUnknowns {
  Freedom freedom;
  Matrix values;
};

/// The angle at which each near antenna in 2D faces the others.
Vector boresights(const Ports& antennas, const Vector& center);
Experiment experiment_with(const Rig& rig, Experiment stated);
/// The product of the two gains of each sample.
ComplexMatrix gains_of(const Rig& rig);

class RigLayout {
public:
  /// The experiments have the same antennas. The spread is that of the gains' logarithms, before
  /// any data. A rig is `anchored` by an object whose place is known.
  RigLayout(std::vector<Experiment> stated, const Vector& center, double gain_spread,
            bool anchored);

  Index set_count() const { return static_cast<Index>(stated_.size()); }
  const Experiment& stated(Index set) const { return stated_[set]; }
  bool has_transceivers() const { return !transceivers_.empty(); }
  /// The unknowns that every wave number shares. They come first.
  Index shift_count() const { return stated_[0].dimension() * near_count_; }

  RigUnknowns ideal() const;
  /// Sets the gains of one wave number to be near these, as far as the freedom allows.
  void set_gains(RigUnknowns& unknowns, Index set, const ComplexVector& receivers,
                 const ComplexVector& sources) const;
  void set_host(RigUnknowns& unknowns, Index set, Complex k) const;
  Rig rig(const RigUnknowns& unknowns, Index set) const;
  /// The antennas and the host that the unknowns give.
  Experiment experiment(const RigUnknowns& unknowns, Index set) const;
  /// The strength with which every antenna scatters, as echoes.hpp defines it.
  Complex echo(const RigUnknowns& unknowns, Index set) const;
  /// The unknowns with another freedom. What that does not fit is as for ideal antennas.
  RigUnknowns with_freedom(const RigUnknowns& unknowns, const Freedom& freedom) const;
  /// The rows of the unknowns that are fitted, in rising order.
  Cells free(const Freedom& freedom) const;
  /// The precision of the prior about 0, as in a Nuisance, for every row.
  const Vector& precisions() const { return precisions_; }
  /// Orthonormal shifts that move the rig as a whole, one a column. No samples show them, since the
  /// object may move along, so the antennas are taken to be as stated on average.
  const Matrix& unseen_motions() const { return unseen_motions_; }
  /// By the free unknowns, of the samples times `gains`, which are held.
  SampleDerivatives derivatives(const Freedom& freedom, const Slopes& slopes,
                                const ComplexMatrix& gains) const;

private:
  // Rows of complex unknowns, which have their real part there and their imaginary part next.
  Index common_gain() const { return shift_count(); }
  Index gain(Index antenna) const { return common_gain() + 2 + 2 * antenna; }
  Index sending_gain(Index antenna) const { return gain(count_ + antenna); }
  Index shared_term(Index side, Index n) const {
    return sending_gain(count_) + 2 * (side * Freedom::highest_order + n - 1);
  }
  Index own_term(Index antenna, Index n) const {
    return shared_term(2, 1) + 2 * (2 * Freedom::own_order * antenna + Freedom::own_order + n) -
           (n > 0 ? 2 : 0);
  }
  /// The change of the wave number, over the stated one's magnitude.
  Index host_term() const { return own_term(near_count_, -Freedom::own_order); }
  Index echo_term() const { return host_term() + 2; }
  /// 0 for the receivers, and 1 for antennas that only send.
  Index side_of(Index antenna) const { return antenna < stated_[0].receivers.count() ? 0 : 1; }
  /// Calls visit(row, n, rate) for each way in which an unknown adds to the coefficient n.
  template <class Visit>
  void for_each_term(const Freedom& freedom, Index antenna, const Visit& visit) const;

  std::vector<Experiment> stated_;
  /// The receivers are the first antennas. Plane waves are the last, and have only gains.
  Index count_, near_count_;
  Cells antenna_of_source_, transceivers_;
  /// For each near antenna, exp(-i n boresight) for n from 0 up.
  ComplexMatrix turns_;
  /// The length of a unit shift.
  double unit_;
  Vector precisions_;
  Matrix unseen_motions_;
};

} // namespace monoscat
