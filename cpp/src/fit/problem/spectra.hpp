// How the contrast of a material varies over the frequencies of some data.
#pragma once

#include "experiment/host.hpp"

#include <string>
#include <vector>

namespace monoscat {

/// A material's contrast is a real combination of the columns, which have a row for each frequency.
/// At the lowest, the first is 1, the second i, and any others are 0. Those others are orthogonal
/// with a root mean square of 1, and without them the contrast is as nearly constant as it can be.
struct Spectra {
  /// For people.
  std::string name;
  Vector wave_numbers;
  ComplexMatrix columns;

  /// The row of the nearest wave number.
  Index row_for(Complex k) const;
};

/// The physical laws that these frequencies tell from a constant contrast, the usual one first. The
/// hosts run from the lowest frequency up. A `change` is added to an object, and replaces no host.
std::vector<Spectra> physical_spectra(const std::vector<Host>& hosts, bool change);

} // namespace monoscat
