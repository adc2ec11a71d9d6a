// The pointwise part of an iteration for total variation, for kernels.cpp alone.
#pragma once

#include "linalg/sheets.hpp"

#include <Eigen/Core>

namespace monoscat {
namespace { // Each instruction set has its own copy.

/// One row of a periodic box, 16 cells at a time.
class EdgeRow {
  using Index = std::ptrdiff_t;
  using Run = Eigen::Array<float, strip_width, 1>;

public:
  static void shrink(const EdgeSplit& split, Index row) {
    if (split.channels == 1) return EdgeRow(split, row, 1).shrink<1>();
    EdgeRow(split, row, 1).shrink<2>();
  }

  /// Adds the adjoint of the differences, applied to the pulls, to the right-hand side.
  static void gather(const EdgeSplit& split, Index row) {
    const EdgeRow own(split, row, -1);
    for (Index first = 0; first < split.channels * own.count_; first += own.count_) {
      for (Index column = 0; column < split.size[2]; column += strip_width) {
        Run sum = Run::Zero();
        for (int axis = 0; axis < 3; ++axis)
          sum += own.beside(split.pulls[axis] + first, axis, column) -
                 at(split.pulls[axis] + first + own.start_ + column);
        at(split.right + first + own.start_ + column) += split.slope_tie * sum;
      }
    }
  }

private:
  /// `sense` says on which side the neighbours lie.
  EdgeRow(const EdgeSplit& split, Index row, Index sense)
      : split_(split), sense_(sense), count_(split.size[0] * split.size[1] * split.size[2]),
        start_(row * split.size[2]) {
    const Index planes = split.size[0], rows = split.size[1], plane = row / rows;
    neighbours_[0] = ((plane + sense + planes) % planes * rows + row % rows) * split.size[2];
    neighbours_[1] = (plane * rows + (row + sense + rows) % rows) * split.size[2];
  }

  static Eigen::Map<Run> at(float* place) { return Eigen::Map<Run>(place); }
  static Eigen::Map<const Run> at(const float* place) { return Eigen::Map<const Run>(place); }

  [[gnu::always_inline]] Run beside(const float* volume, int axis, Index column) const {
    if (axis < 2) return at(volume + neighbours_[axis] + column);
    const float* const own = volume + start_;
    const Index length = split_.size[2];
    if (column + sense_ >= 0 && column + sense_ + strip_width <= length)
      return at(own + column + sense_);
    float ends[2 * strip_width];
    at(ends) = at(own + length - strip_width);
    at(ends + strip_width) = at(own);
    return at(ends + (sense_ > 0 ? 1 : strip_width - 1));
  }

  template <int channels> void shrink() const {
    const EdgeSplit split = split_;
    for (Index column = 0, cell = start_; column < split.size[2];
         column += strip_width, cell += strip_width) {
      Run slopes[channels][3], squares = Run::Constant(1e-30F);
      for (int channel = 0; channel < channels; ++channel) {
        const Index place = channel * count_ + cell;
        const Run own = at(split.image + place),
                  value = at(split.states[3] + place) + split.advance * own,
                  allowed = at(split.inside + cell) *
                            value.max(split.lower[channel]).min(split.upper[channel]);
        at(split.states[3] + place) = value - split.relaxation * allowed;
        at(split.right + place) = at(split.load + place) + split.value_tie * (2 * allowed - value);
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; ++axis) {
          Run& slope = slopes[channel][axis];
          slope = at(split.states[axis] + place) +
                  split.advance * (beside(split.image + channel * count_, axis, column) - own);
          squares += slope.square();
        }
      }
      const Run cut = split.threshold * at(split.weights + cell),
                kept = 1 - cut / squares.sqrt().max(cut + split.gentle);
      for (int channel = 0; channel < channels; ++channel) {
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; ++axis) {
          const Index place = channel * count_ + cell;
          at(split.pulls[axis] + place) = slopes[channel][axis] * (2 * kept - 1);
          at(split.states[axis] + place) = slopes[channel][axis] * (1 - split.relaxation * kept);
        }
      }
    }
  }

  const EdgeSplit& split_;
  Index sense_, count_, start_, neighbours_[2] = {};
};

} // namespace
} // namespace monoscat
