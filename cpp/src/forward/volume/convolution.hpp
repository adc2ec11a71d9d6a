#pragma once

#include "forward/volume/box.hpp"
#include "linalg/bundle.hpp"
#include "linalg/line_tables.hpp"

#include <tuple>

namespace monoscat {

/// G(to, from) by FFT, on a periodic box twice as wide as the one around the cells.
class Convolution {
public:
  /// `table` has the entry for each number of steps along the axes, indexed like the grid.
  Convolution(const Grid& grid, const ComplexVector& table, const Cells& to, const Cells& from);

  /// The cost of one apply() in single precision: the operations of a matrix product that takes as
  /// long.
  static double cost(const Steps& size);
  /// The bytes that it holds, and those that each running apply() takes in single precision.
  static double kept_bytes(const Steps& size);
  static double working_bytes(const Steps& size);

  /// For float and double.
  template <class Real> Bundle<Real> apply(const Bundle<Real>& densities) const;

private:
  template <class Real> using Values = std::vector<std::complex<Real>>;
  using BothPrecisions = std::tuple<Values<float>, Values<double>>;

  /// From the values at 0, 1, 2, ... steps along an axis to the spectrum of their even extension.
  static Values<double> transform_even(const LineTables& axis, const Values<double>& values,
                                       Index inner);
  template <class Real>
  void convolve(int axis, Lanes<Real>* values, const std::complex<Real>* symbol,
                Lanes<Real>* work) const;

  std::vector<LineTables> axes_;
  /// The entries below each axis, in the box and in the symbol; and then all of them.
  std::array<Index, 4> strides_{1}, symbol_strides_{1};
  Cells to_, from_;
  /// It is even, so only the frequencies from zero up are kept.
  BothPrecisions symbol_;
};

} // namespace monoscat
