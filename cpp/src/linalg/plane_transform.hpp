// The Fourier transform of real, periodic images in single precision.
#pragma once

#include "linalg/line_tables.hpp"

#include <array>

namespace monoscat {

/// A column for each image, or for its modes. In an image, the first axis runs fastest.
using Planes = Eigen::MatrixXf;

/// The modes are real: the cosine and the sine of each frequency, in no useful order and with some
/// that are always zero. They keep inner products, so a convolution with an even kernel multiplies
/// each by the kernel's symbol.
class PlaneTransform {
public:
  /// The periods are at least these.
  PlaneTransform(Index width, Index height);

  Index period(int axis) const { return 2 * axes_.at(axis).half; }
  Index mode_count() const { return 2 * lane_count * blocks_ * period(0); }
  /// In cycles a period, along each axis.
  std::array<int, 2> frequency(Index mode) const;

  Planes forward(const Planes& images) const;
  /// The adjoint, and so the inverse.
  Planes backward(const Planes& modes) const;

private:
  /// On the modes of this frequency along the second axis, which stand for their mirror images too.
  float scale(Index frequency) const;

  std::array<LineTables, 2> axes_;
  /// Each has eight of the frequencies from 0 up along the second axis.
  Index blocks_;
  /// Where the second axis leaves each frequency from 0 up to its period.
  std::vector<Index> places_;
};

} // namespace monoscat
