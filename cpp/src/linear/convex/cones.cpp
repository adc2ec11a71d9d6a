#include "linear/convex/cones.hpp"

#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/numbers.hpp"

#include <utility>

namespace monoscat {
namespace {

ComplexMatrix moved(const Vector& lambda, const ComplexMatrix& step, double length) {
  ComplexMatrix point = length * step;
  point.diagonal() += lambda;
  return point;
}

template <class V> auto body(V& v) { return v.tail(v.size() - 1); }

double hyperbolic_norm(const Vector& v) {
  const double radius = body(v).norm();
  if (!(v(0) > radius)) throw SolverError("an iterate left the norm cone");
  return std::sqrt((v(0) - radius) * (v(0) + radius));
}

} // namespace

double SemidefiniteCone::complementarity_after(const Step& step, double primal_length,
                                               double dual_length) const {
  return inner(moved(lambda, step.primal, primal_length), moved(lambda, step.dual, dual_length));
}

ComplexMatrix SemidefiniteCone::predictor() const { return (-lambda).cast<Complex>().asDiagonal(); }

ComplexMatrix SemidefiniteCone::corrector(double target, const Step& predicted) const {
  ComplexMatrix side = -hermitian_part(complex_product(predicted.primal, predicted.dual));
  side.diagonal().array() += target - lambda.array().square();
  for (Index j = 0; j < side.cols(); ++j) side.col(j).array() *= 2 / (lambda.array() + lambda(j));
  return side;
}

ConeStep<double> SemidefiniteCone::blocking(const Step& step, bool predictor) const {
  const Vector scale = lambda.cwiseSqrt().cwiseInverse();
  const auto range = [&](const ComplexMatrix& part) {
    return eigenvalue_range(scale.asDiagonal() * part * scale.asDiagonal());
  };
  const auto [least, greatest] = range(step.dual);
  return {predictor ? 1 + greatest : -range(step.primal).first, -least};
}

void SemidefiniteCone::advance(const Step& step, double primal_length, double dual_length) {
  const ComplexMatrix root = hermitian_root(moved(lambda, step.primal, primal_length));
  const Spectrum joint = spectrum(congruence(root, moved(lambda, step.dual, dual_length)));
  if (!(joint.values(0) > 0)) throw SolverError("an iterate left the semidefinite cone");
  lambda = joint.values.cwiseSqrt();
  scaling = complex_product(scaling, complex_product(root, joint.vectors)) *
            lambda.cwiseSqrt().cwiseInverse().asDiagonal();
}

NormCone::NormCone(Vector primal, Vector dual)
    : primal_(std::move(primal)), dual_(std::move(dual)) {
  const double primal_norm = hyperbolic_norm(primal_), dual_norm = hyperbolic_norm(dual_);
  size_ = std::sqrt(primal_norm / dual_norm);
  point_ = primal_ / primal_norm - dual_ / dual_norm;
  point_(0) = primal_(0) / primal_norm + dual_(0) / dual_norm;
  point_ /= std::sqrt(2 + 2 * primal_.dot(dual_) / (primal_norm * dual_norm));
}

Vector NormCone::scale(const Vector& v, double power) const {
  const double along = body(point_).dot(body(v));
  Vector result = v + (power * v(0) + along / (1 + point_(0))) * point_;
  result(0) = point_(0) * v(0) + power * along;
  return std::pow(size_, power) * result;
}

double NormCone::complementarity_after(const Step& step, double primal_length,
                                       double dual_length) const {
  return (primal_ + primal_length * step.primal).dot(dual_ + dual_length * step.dual);
}

Vector NormCone::corrector(double target, const Step& predicted) const {
  const Vector lambda = scale(dual_, 1), p = scale(predicted.primal, -1),
               d = scale(predicted.dual, 1);
  Vector side = -(p(0) * d + d(0) * p);
  side(0) = target - p.dot(d);
  // Divides by lambda in the cone's Jordan algebra.
  const double head = (lambda(0) * side(0) - body(lambda).dot(body(side))) /
                      (hyperbolic_norm(primal_) * hyperbolic_norm(dual_));
  side = (side - head * lambda) / lambda(0);
  side(0) = head;
  return scale(side, 1) - primal_;
}

Vector NormCone::axis() const { return body(point_) / std::sqrt(0.5 + body(point_).squaredNorm()); }

Vector NormCone::respond(const Vector& fall) const {
  const Vector direction = axis();
  return curvature() * (fall - direction.dot(fall) * direction);
}

NormCone::Step NormCone::step(const Vector& right_side, const Vector& fall) const {
  Step result{Vector(right_side.size()), Vector(right_side.size())};
  const Vector push = body(right_side) + fall;
  result.dual << 0, respond(push);
  result.primal << right_side(0) -
                       point_(0) * body(point_).dot(push) / (0.5 + body(point_).squaredNorm()),
      -fall;
  return result;
}

double NormCone::blocking(const Vector& point, const Vector& step) {
  const double norm = hyperbolic_norm(point);
  const double head = (point(0) * step(0) - body(point).dot(body(step))) / norm;
  return ((body(step) - (head + step(0)) / (point(0) + norm) * body(point)).norm() - head) / norm;
}

} // namespace monoscat
