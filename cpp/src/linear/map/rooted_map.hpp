#pragma once

#include "linear/map/pixel_map.hpp"

namespace monoscat {

/// A pixel map whose matrices have narrow roots: S_m = R_m R_m^H.
class RootedMap : public PixelMap {
public:
  /// Gets the entries of left R_m, column by column.
  using Visit = std::function<void(Index x, const Complex* entries)>;

  struct Roots {
    /// About the squared length of each column of an R_m. They are positive, and fall.
    Vector sizes;
    /// Visits the pixels of one row along x, in any order. Threads may share it.
    std::function<void(const ComplexMatrix& left, Index row, const Visit&)> for_each;
  };

  virtual Roots roots() const = 0;
};

} // namespace monoscat
