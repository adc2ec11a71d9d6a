// The Herglotz densities whose waves are strongest in the region: the leading eigenvectors of the
// sum of all S_m. For a disk or a ball they are the circular or the spherical harmonics.
#pragma once

#include "linalg/skeleton.hpp"

namespace monoscat {

struct Modes {
  /// `energy` is that sum. With a count of 0, as many are taken as the region carries.
  Modes(const ComplexMatrix& energy, Index count);

  /// Orthonormal columns, with the weights of the directions.
  ComplexMatrix densities;
  /// How many the region carries.
  Index carried;
  /// A few of the directions, whose waves give those of the densities in the region.
  Skeleton skeleton;
};

} // namespace monoscat
