// The data as the paper's method takes them, and its program for either sign of the contrast.
#pragma once

#include "linalg/hermitian.hpp"

#include <monoscat/linear/convex.hpp>
#include <monoscat/linear/linearization.hpp>
#include <monoscat/linear/plan.hpp>

namespace monoscat {

/// V for positive contrast, and -V for negative.
ComplexMatrix oriented_data(const FarField& data, const Plan& plan, Linearization linearization,
                            double q_min);

struct BoundedProgram {
  ConvexProgram program;
  Vector beta;
};

/// For |q_min|.
BoundedProgram bounded_program(const FarField& data, const Plan& plan, Linearization linearization,
                               double q_min, double alpha);

/// The public `linearize`, of the data's projection on the plan's modes.
ComplexMatrix linearize_on(const Plan& plan, const FarField& data, Linearization linearization,
                           double sign);

/// The phases of the scattering matrix S = I + i gamma F.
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
