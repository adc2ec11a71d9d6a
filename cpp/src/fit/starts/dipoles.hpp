// A weak body whose scattering has the share t of a dipole's pattern gives the samples that a plain
// body would if its spectrum were multiplied by 1 - t |xi|^2 / (2 k^2). TE waves have t = 1, and a
// density has t = (density - 1) / q. So a fit without dipoles shows rings, and undoing that filter
// shows the bodies.
#pragma once

#include "fit/problem/problem.hpp"

namespace monoscat {

struct SolidBodies {
  /// The share t. It is 0 if the image is as near to homogeneous bodies without dipoles.
  double dipole_share = 0;
  /// On the grid of the fit.
  ComplexVector contrast = {};
};

/// The homogeneous bodies that come nearest to a fit in 2D, at this wave number. It takes no solve.
SolidBodies solid_bodies_of(const Fit& fit, double k);

} // namespace monoscat
