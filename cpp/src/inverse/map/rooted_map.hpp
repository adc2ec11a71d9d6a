#pragma once

#include "inverse/map/pixel_map.hpp"

namespace monoscat {

/// A pixel map whose matrices have narrow roots: S_m = R_m R_m^H.
class RootedMap : public PixelMap {
public:
  struct Roots {
    /// About the squared length of each column of an R_m. They are positive, and fall.
    Vector sizes;
    /// left R_m for the pixels of one row along x, side by side. Threads may share it.
    std::function<ComplexMatrix(const ComplexMatrix& left, Index row)> times;
  };

  virtual Roots roots() const = 0;
};

} // namespace monoscat
