// The convex program on any pixel map. The public ConvexProgram is the case of a Plan.
#pragma once

#include "linear/map/pixel_map.hpp"

namespace monoscat {

/// It owns nothing.
struct MappedProgram {
  const PixelMap& map;
  const ComplexMatrix& linearized;
  const Vector& upper;
  double alpha;
};

} // namespace monoscat
