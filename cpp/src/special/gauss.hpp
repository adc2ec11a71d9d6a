#pragma once

#include "runtime/numbers.hpp"

#include <utility>

namespace monoscat {

/// Gauss and Legendre's rule on [-1, 1]. The nodes fall.
struct GaussRule {
  explicit GaussRule(Index count) : nodes(count), weights(count) {
    for (Index i = 0; i < count; ++i) {
      // Newton's method on Legendre's polynomial, which doubles the digits of a close guess.
      double x = std::cos(pi * (as_real(i) + 0.75) / (as_real(count) + 0.5)), slope = 1;
      for (int step = 0; step < 6; ++step) {
        double below = 0, value = 1;
        for (Index n = 0; n < count; ++n)
          below = std::exchange(value, (as_real(2 * n + 1) * x * value - as_real(n) * below) /
                                           as_real(n + 1));
        slope = as_real(count) * (below - x * value) / (1 - square(x));
        x -= value / slope;
      }
      nodes(i) = x;
      weights(i) = 2 / ((1 - square(x)) * square(slope));
    }
  }

  Vector nodes, weights;
};

} // namespace monoscat
