// The phases of the scattering matrix S = I + i gamma F.
#pragma once

#include "linalg/hermitian.hpp"

namespace monoscat {

struct Eigenphases {
  /// `scaled` is gamma F, and `noise` is gamma delta. `sign` is that of the contrast.
  Eigenphases(const ComplexMatrix& scaled, double noise, double sign);

  /// The phases of the unitary factor of S. They span a turn, from a little before zero towards the
  /// sign.
  Spectrum phases;
  /// The farthest that a singular value of S lies from 1.
  double defect;
};

} // namespace monoscat
