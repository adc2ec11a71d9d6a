// The entries of a window that a step moves: the free ones, and those that slide along a
// restriction as the free channels of their cell move.
#pragma once

#include "fit/problem/prior.hpp"

namespace monoscat {

struct Movable {
  /// Values and gradients are those of the window, in which the `unbound` places are at no limit
  /// of their channel. Unless `may_leave`, a cell also stays on a restriction that it would descend
  /// from.
  Movable(const Prior& prior, const Vector& values, const Vector& gradient, const Cells& unbound,
          bool may_leave);

  /// From a step of the free entries to one of the window, and the transpose of that.
  Vector spread(const Vector& step) const;
  Vector gather(const Vector& gradient) const;

  /// The entry at `place` moves at this rate with free[leader].
  struct Tie {
    Index place, leader;
    double rate;
  };
  Cells free;
  std::vector<Tie> ties;
  Index window_size;
};

} // namespace monoscat
