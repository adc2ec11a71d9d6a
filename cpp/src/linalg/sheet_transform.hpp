// Fourier transforms of planes and of volumes in single precision, on the kernels of sheets.hpp.
#pragma once

#include "linalg/bundle.hpp"
#include "linalg/lattice.hpp"
#include "linalg/line_tables.hpp"
#include "linalg/sheets.hpp"

#include <optional>

namespace monoscat {

using Strips = std::vector<StripRow, UnsetAllocator<StripRow>>;
/// A column for each channel: the real part of a volume, and perhaps its imaginary part.
using Voxels = Eigen::ArrayXXf;

/// The first length from this one up that a sheet may have along either axis.
Index sheet_length(Index least);

/// The tables of a periodic plane, or of a line.
class SheetTables {
public:
  /// The periods are at least these. With one column it is a line.
  SheetTables(Index rows, Index columns);

  /// From row to row, and along a row.
  Index period(int axis) const { return length(places_.at(axis)); }
  Index modes() const { return period(0) * period(1); }
  /// Where a spectrum holds a frequency, counted in lanes, is the sum of this for both axes.
  Index place(int axis, Index frequency) const {
    return places_.at(axis)[(frequency + period(axis)) % period(axis)];
  }
  /// For images with so many rows and columns, which are rounded up to whole strips.
  Sheet window(Index rows, Index columns) const;

private:
  LineTables down_, across_;
  Strips twiddles_;
  std::array<std::vector<Index>, 2> places_;
};

/// Convolutions on a periodic box, whose last axis runs fastest.
class VolumeTransform {
public:
  /// The least periods from these up that it can have. The first may be 1.
  static Steps period_for(const Steps& least);
  explicit VolumeTransform(const Steps& period);

  /// Where a symbol holds a frequency is the sum of this for all axes.
  Index place(int axis, Index frequency) const {
    return places_.at(axis)[(frequency % size_.at(axis) + size_.at(axis)) % size_.at(axis)];
  }
  /// Multiplies each mode by its entry of the symbol, times the number of cells.
  void convolve(const Eigen::ArrayXf& symbol, Voxels& volume);

private:
  SheetTables planes_;
  std::optional<LineTables> depth_;
  Steps size_;
  std::array<std::vector<Index>, 3> places_;
  /// Kept from call to call, since fresh memory is slower to get than to transform.
  Strips spectra_;
};

/// The parts of a volume from this cell on.
inline Parts parts_of(Voxels& volume, Index first = 0) {
  return {&volume(first, 0), volume.cols() > 1 ? &volume(first, 1) : nullptr};
}

} // namespace monoscat
