// The few directions in which the data are far stiffer than the penalty. They are what would slow
// conjugate gradients, and inverting them apart is the preconditioner of Z. Frangella, J. Tropp and
// M. Udell, SIAM J. Matrix Anal. Appl. 44 (2023) 718.
#pragma once

#include "fit/optimiser/movable.hpp"
#include "fit/problem/hessian.hpp"

namespace monoscat {

class LeadingModes {
public:
  /// Takes modes until the rest of the Hessian is small beside the penalty's `diagonal`.
  LeadingModes(const Hessian& hessian, const Vector& diagonal);

  /// Near the inverse of the Hessian plus a diagonal, on the free entries.
  class Inverse {
  public:
    Inverse(const LeadingModes& modes, const Vector& diagonal, const Movable& movable);
    Vector operator*(const Vector& values) const;

  private:
    Vector scales_;
    Matrix scaled_;
    Cholesky core_;
  };

private:
  /// The Hessian is near factor^T factor plus the diagonal `rest`.
  Matrix factor_;
  Vector rest_;
};

} // namespace monoscat
