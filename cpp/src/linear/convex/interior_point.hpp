// Mehrotra's primal-dual method for
//   minimise trace X + alpha t  over  X >= 0,  X - R >= 0,  t >= |R|_F,  0 <= a <= upper.
// The multipliers are I - P, P, (alpha, -W) and those of the box. All iterates are feasible.
// Each iteration takes a predictor towards zero complementarity, and then a corrector towards the
// share of it that the predictor could not remove (S. Mehrotra, SIAM J. Optim. 2 (1992) 575).
#pragma once

#include "linear/convex/newton.hpp"

namespace monoscat {

/// The convex program on any pixel map. It owns nothing.
struct MappedProgram {
  const PixelMap& map;
  const ComplexMatrix& linearized;
  const Vector& upper;
  double alpha;
};

class InteriorPoint {
public:
  /// Needs alpha > 0, and V and upper not zero.
  explicit InteriorPoint(const MappedProgram& program);

  void iterate();

  const Vector& image() const { return box_[0].primal; }
  const ComplexMatrix& eigenvalue_multiplier() const { return multiplier_; }
  ComplexMatrix norm_multiplier() const;
  ComplexMatrix residual() const;
  /// The duality gap, but for the error in the Newton equations.
  double complementarity() const;
  double operations() const { return operations_; }

private:
  struct RightSides {
    std::array<ComplexMatrix, 2> semidefinite;
    Vector norm;
    std::array<Vector, 2> box;
    bool predictor = true;
  };
  struct Step {
    std::array<SemidefiniteCone::Step, 2> semidefinite;
    NormCone::Step norm;
    std::array<Orthant::Step, 2> box;
    /// The change of P, in the curvature's frame.
    ComplexMatrix multiplier;
    /// The reciprocals of the longest feasible lengths.
    double primal_blocking = 0, dual_blocking = 0;
  };

  Step find_step(const RightSides& sides, const Curvature& curvature, NewtonSystem& system) const;
  double complementarity_after(const Step& step, double primal_length, double dual_length) const;
  double preconditioner_cut() const;

  const PixelMap& map_;
  const PixelBasis* basis_;
  Vector widths_;
  double data_norm_;
  /// Without it the many box constraints would crowd out the matrix cones, and steps would be
  /// short.
  double cone_weight_;
  std::array<SemidefiniteCone, 2> semidefinite_;
  NormCone norm_;
  /// a, and upper - a.
  std::array<Orthant, 2> box_;
  ComplexMatrix multiplier_;
  double cut_scale_ = 1;
  /// Whether the last preconditioner was good enough to find a predictor alone.
  bool well_preconditioned_ = false;
  double operations_ = 0;
};

} // namespace monoscat
