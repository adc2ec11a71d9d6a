// Eliminating X, t and the multipliers leaves (D + S* H S) x = b on the pixels, where S is the
// pixel map and D = z / s comes from the box. With G_1 and G_2 the scalings of the two semidefinite
// cones, their part of H is the inverse of Y -> sum of G_i G_i^H Y G_i G_i^H. A frame T with both
// T^H G_i G_i^H T = diag(c_i) makes that a division of entry (a, b) by the sum of c_i(a) c_i(b)
// (C. Paige and M. Saunders, SIAM J. Numer. Anal. 18 (1981) 398).
#include "linear/convex/newton.hpp"

#include "linalg/conjugate_gradients.hpp"
#include "linalg/hermitian.hpp"
#include "linalg/reflections.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

#include <utility>

namespace monoscat {
namespace {

/// A pixel is free if the data hold it this many times more stiffly than the box does. Woodbury's
/// formula would lose as many digits on it.
constexpr double least_freedom = 1e10;
/// A solve that is unfinished after so many steps is taken as it is, and the next gets a longer
/// basis.
constexpr int max_gradient_steps = 100;

/// A direction of the range that is weak in all pixels together may be strong in a few.
constexpr double range_margin = 0.1;

} // namespace

Vector flatten(const ComplexMatrix& hermitian) { return pack(hermitian).reshaped(); }

ComplexMatrix unflatten(const Vector& body) {
  const Index n = std::lround(std::sqrt(as_real(body.size())));
  return unpack(Eigen::Map<const Matrix>(body.data(), n, n));
}

Curvature::Curvature(const std::array<SemidefiniteCone, 2>& cones, const NormCone& norm)
    : norm_cone(norm) {
  // The cosine-sine decomposition of the two scalings, which never squares their condition.
  const Index n = cones[0].lambda.size();
  ComplexMatrix stacked(2 * n, n);
  stacked << cones[0].scaling.adjoint(), cones[1].scaling.adjoint();
  const Orthogonalization qr = orthogonalize(stacked);
  const ComplexMatrix turn =
      spectrum(
          complex_product(qr.orthonormal.topRows(n), qr.orthonormal.topRows(n), Form::adjoint_left))
          .vectors;
  frame = complex_product(qr.inverse_triangle, turn);
  weights.setZero(n, n);
  for (Index i = 0; i < 2; ++i) {
    cone_frames[i] = complex_product(qr.orthonormal.middleRows(i * n, n), turn);
    const Vector share = cone_frames[i].colwise().squaredNorm();
    weights += share.lazyProduct(share.transpose());
  }
  weights = weights.cwiseInverse();
}

ComplexMatrix Curvature::from_frame(const ComplexMatrix& matrix) const {
  return congruence(frame.adjoint(), matrix);
}

ComplexMatrix Curvature::apply(const ComplexMatrix& change) const {
  return from_frame(congruence(frame, change).cwiseProduct(weights)) +
         unflatten(norm_cone.respond(flatten(change)));
}

/// <B_i, H B_j>. All products are real, as those run fastest.
Matrix NewtonSystem::compressed_curvature() {
  const ComplexMatrix frame =
      complex_product(basis_.range.leftCols(order_), curvature_.frame, Form::adjoint_left);
  const Index n = frame.rows(), size = frame.cols();
  // `left` takes B, interleaved, to Re(T^H B) above Im(T^H B). `right` takes that to pack(T^H B T).
  Matrix left(2 * size, 2 * n), right(2 * n, size);
  for (Index i = 0; i < n; ++i) {
    const Vector re = frame.row(i).real(), im = frame.row(i).imag();
    left.col(2 * i) << re, -im;
    left.col(2 * i + 1) << im, re;
    right.row(2 * i) = re + im;
    right.row(2 * i + 1) = re - im;
  }
  const Matrix root_weights = curvature_.weights.cwiseSqrt();
  const ComplexMatrix axis = congruence(basis_.range, unflatten(curvature_.norm_cone.axis()));
  Matrix turned(size * size, rank_);
  Vector along_axis(rank_);
  parallel_blocks(rank_, 8, [&](Index first, Index count) {
    const Index whole = basis_.range.cols();
    const auto matrices = interleaved(basis_.matrices).middleCols(first * whole, count * whole);
    Matrix corners(2 * n, count * n);
    for (Index j = 0; j < count; ++j)
      corners.middleCols(j * n, n) = matrices.block(0, j * whole, 2 * n, n);
    const Matrix half = product(left, corners);
    for (Index j = 0; j < count; ++j) {
      Eigen::Map<Matrix> target(&turned(0, first + j), size, size);
      target.setZero();
      add_product(target, Eigen::Map<const Matrix>(&half(0, j * n), size, 2 * n), right);
      target.array() *= root_weights.array();
      along_axis(first + j) =
          matrices.middleCols(j * whole, whole).cwiseProduct(interleaved(axis)).sum();
    }
  });
  Matrix result =
      curvature_.norm_cone.curvature() * (basis_.overlaps.topLeftCorner(rank_, rank_) -
                                          along_axis.lazyProduct(along_axis.transpose()));
  add_gram(result, turned, Form::adjoint_left);
  operations_ += as_real(rank_ * size) * as_real(8 * n * n + 4 * n * size + size * rank_);
  return result;
}

// With A = coordinates times the root of the curvature, the preconditioner is D + A A^T. Woodbury's
// formula cancels badly on the free pixels, where D is tiny, so those are eliminated by
// reflections. Where an image fits the data exactly, every pixel is free.
NewtonSystem::NewtonSystem(const PixelMap& map, const PixelBasis& basis, const Curvature& curvature,
                           Vector diagonal, double cut)
    : map_(map), curvature_(curvature), basis_(basis), diagonal_(std::move(diagonal)),
      rank_((basis_.errors.array() > cut).count()),
      order_((basis_.range_shares.array() > range_margin * cut).count()) {
  const Index pixels = diagonal_.size();
  const auto coordinates = basis_.coordinates.leftCols(rank_);
  Matrix compressed = compressed_curvature();
  Vector stiffness = Vector::Zero(pixels);
  for (Index j = 0; j < rank_; ++j) stiffness += compressed(j, j) * coordinates.col(j).cwiseAbs2();
  curvature_root_ = Cholesky(std::move(compressed));
  const Matrix& root = curvature_root_.lower();

  const Vector freedom = stiffness.cwiseQuotient(diagonal_);
  for (Index m = 0; m < pixels; ++m)
    if (freedom(m) > least_freedom) free_.push_back(m);
  flexibility_ = diagonal_.cwiseInverse();
  flexibility_(free_).setZero();

  Matrix spread = Matrix::Zero(rank_, rank_);
  for (Index first = 0; first < pixels; first += 2048) {
    const Index count = std::min<Index>(2048, pixels - first);
    const Vector scale = flexibility_.segment(first, count).cwiseSqrt();
    add_gram(spread, scale.asDiagonal() * coordinates.middleRows(first, count), Form::adjoint_left);
  }
  spread = spread.selfadjointView<Eigen::Lower>();
  Matrix capacitance = Matrix::Identity(rank_, rank_);
  add_product(capacitance, root, product(spread, root), Form::adjoint_left);
  capacitance_ = Cholesky(std::move(capacitance));

  free_scale_ = diagonal_(free_).cwiseSqrt().cwiseInverse();
  free_factor_ = product(coordinates(free_, all), root);
  divide_by_transpose(free_factor_, capacitance_.lower());
  if (!free_.empty()) free_system_ = RidgeSystem(free_scale_.asDiagonal() * free_factor_);
  const double r = as_real(rank_), f = as_real(length(free_));
  operations_ += r * r * (as_real(pixels) + 14 * r / 3 + 3 * f) + 4 * f * r * std::min(f, r);
}

Vector NewtonSystem::precondition(const Vector& b) const {
  const auto coordinates = basis_.coordinates.leftCols(rank_);
  const Matrix& root = curvature_root_.lower();
  const Vector flexed = flexibility_.cwiseProduct(b);
  const Vector load =
      capacitance_.solve_lower(root.transpose() * (coordinates.transpose() * flexed));
  const Vector on_free = free_scale_.cwiseProduct(
      free_system_.solve(free_scale_.cwiseProduct(b(free_) - free_factor_ * load)));
  const Vector response =
      root * capacitance_.solve_upper(load + free_factor_.transpose() * on_free);
  Vector x = flexibility_.cwiseProduct(b - coordinates * response);
  x(free_) = on_free;
  return x;
}

NewtonSystem::Solution NewtonSystem::estimate(const Vector& b) const {
  const Vector x = precondition(b);
  return {x, map_.apply(x)};
}

NewtonSystem::Solution NewtonSystem::solve(const Vector& b, const Vector& widths,
                                           double tolerance) {
  Solution x{Vector::Zero(b.size()), ComplexMatrix::Zero(map_.order(), map_.order())};
  const double n = as_real(map_.order());
  ComplexMatrix mapped;
  int steps = 0;
  conjugate_gradients(
      b, max_gradient_steps,
      [&](const Vector& direction) -> Vector {
        mapped = map_.apply(direction);
        return diagonal_.cwiseProduct(direction) + map_.adjoint(curvature_.apply(mapped));
      },
      [&](const Vector& residual) { return precondition(residual); },
      [&](double stride, const Vector& direction, double, const Vector& residual) {
        x.image += stride * direction;
        x.matrix += stride * mapped;
        ++steps;
        return residual.cwiseAbs().dot(widths) < tolerance ? infinity : 0;
      });
  longest_solve_ = std::max(longest_solve_, steps);
  operations_ += steps * (4 * as_real(b.size()) * (n * n + as_real(rank_)) + 32 * n * n * n);
  return x;
}

} // namespace monoscat
