// The cones of the convex program, each with its Nesterov-Todd scaling. A step is found from a
// complementarity right-hand side: first predictor(), then corrector().
//
// The scaling W takes a primal s and a dual z to one point, lambda = W^-T s = W z. The linearised
// central path is then lambda o (W^-T ds + W dz) = target e - lambda o lambda, in the cone's Jordan
// product o (Yu. Nesterov and M. Todd, SIAM J. Optim. 8 (1998) 324).
#pragma once

#include <array>
#include <monoscat/types.hpp>

namespace monoscat {

template <class Value> struct ConeStep {
  Value primal, dual;
};

/// A pair of positive definite matrices, held as G diag(lambda) G^H and G^-H diag(lambda) G^-1.
/// Steps are given in that scaled frame, which keeps the small eigenvalues exact.
struct SemidefiniteCone {
  using Step = ConeStep<ComplexMatrix>;

  ComplexMatrix scaling;
  Vector lambda;

  double complementarity() const { return lambda.squaredNorm(); }
  double complementarity_after(const Step& step, double primal_length, double dual_length) const;
  /// The sum of the two scaled steps that aims at zero complementarity.
  ComplexMatrix predictor() const;
  /// The same for the complementarity `target`, less the predictor's second-order term.
  ComplexMatrix corrector(double target, const Step& predicted) const;
  /// The reciprocals of the longest steps that stay in the cone; negative if all do. The two steps
  /// of a `predictor` add up to minus the point, so one eigenproblem gives both.
  ConeStep<double> blocking(const Step& step, bool predictor) const;
  void advance(const Step& step, double primal_length, double dual_length);
};

/// A pair of vectors (t, x) with t > |x|.
class NormCone {
public:
  using Step = ConeStep<Vector>;

  NormCone() = default;
  NormCone(Vector primal, Vector dual);

  const Vector& primal() const { return primal_; }
  const Vector& dual() const { return dual_; }
  double complementarity_after(const Step& step, double primal_length, double dual_length) const;
  /// The value of primal step + W^2 dual step.
  Vector predictor() const { return -primal_; }
  Vector corrector(double target, const Step& predicted) const;
  /// The step with this right-hand side whose x falls by `fall`, and whose dual t stays put.
  Step step(const Vector& right_side, const Vector& fall) const;
  static double blocking(const Vector& point, const Vector& step);

  /// The dual x changes by curvature() (I - axis() axis()^T) times the fall in the primal x.
  double curvature() const { return 1 / (size_ * size_); }
  Vector axis() const;
  Vector respond(const Vector& fall) const;

private:
  /// W^power v, for power 1 or -1.
  Vector scale(const Vector& v, double power) const;

  Vector primal_, dual_, point_;
  double size_ = 1;
};

/// Pairs of positive numbers.
struct Orthant {
  using Step = ConeStep<Vector>;

  Vector primal, dual;

  double complementarity_after(const Step& step, double primal_length, double dual_length) const {
    return (primal + primal_length * step.primal).dot(dual + dual_length * step.dual);
  }
  /// The dual step that goes with no primal step.
  Vector predictor() const { return -dual; }
  Vector corrector(double target, const Step& predicted) const {
    return (target - predicted.primal.array() * predicted.dual.array()) / primal.array() -
           dual.array();
  }
  Step step(const Vector& right_side, const Vector& primal_step) const {
    return {primal_step, right_side - curvature().cwiseProduct(primal_step)};
  }
  Vector curvature() const { return dual.cwiseQuotient(primal); }
  static double blocking(const Vector& point, const Vector& step) {
    return -step.cwiseQuotient(point).minCoeff();
  }
};

} // namespace monoscat
