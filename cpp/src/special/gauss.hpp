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

/// Gauss's rule in the height on the unit sphere, times twice as many even longitudes.
struct SphereRule {
  explicit SphereRule(Index latitudes)
      : vectors(2 * latitudes * latitudes, 3), weights(vectors.rows()) {
    const GaussRule heights(latitudes);
    const double step = pi / as_real(latitudes);
    for (Index i = 0; i < vectors.rows(); ++i) {
      const Index ring = i / (2 * latitudes);
      const Complex around =
          std::sqrt(1 - square(heights.nodes(ring))) * cis(step * as_real(i % (2 * latitudes)));
      vectors.row(i) << around.real(), around.imag(), heights.nodes(ring);
      weights(i) = step * heights.weights(ring);
    }
  }

  Matrix vectors;
  Vector weights;
};

} // namespace monoscat
