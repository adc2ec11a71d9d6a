#include "inverse/map/plan_tables.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/common.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"

#include <monoscat/inverse/baselines.hpp>

namespace monoscat {
namespace {

/// Where the upper class starts in sorted[first...], by the greatest variance between the classes.
Index otsu_split(const Vector& sorted, Index first) {
  const Index count = sorted.size() - first;
  const double mean = sorted.tail(count).mean();
  double below = 0, best = 0;
  Index split = first;
  for (Index i = 1; i < count; ++i) {
    below += sorted(first + i - 1) - mean;
    const double separation = square(below) / (as_real(i) * as_real(count - i));
    if (separation > best && sorted(first + i) > sorted(first + i - 1)) {
      best = separation;
      split = first + i;
    }
  }
  return split;
}

} // namespace

Vector tikhonov(const Plan& plan, const ComplexMatrix& linearized, double weight,
                const Progress& progress) {
  const ProgressScope scope(progress);
  require_hermitian(linearized, plan.directions().size(), "the linearized data");
  require_non_negative(weight, "Tikhonov's weight");
  const Matrix& coordinates = PlanTables::of(plan).basis().coordinates;
  // The floor is the error of the compressed Gram matrix, with a margin.
  const double ridge =
      std::max(weight * plan.grid().pixel_volume(), 1e-11 * coordinates.squaredNorm());
  Matrix small = gram(coordinates, Form::adjoint_left);
  small.diagonal().array() += ridge;
  const Cholesky factor(std::move(small));
  Vector image = Vector::Zero(plan.grid().size());
  // The later rounds remove the error of the compression.
  for (int round = 0; round < 3; ++round) {
    const Vector residual = plan.adjoint(linearized - plan.apply(image)) - ridge * image;
    image += (residual - coordinates * factor.solve(coordinates.transpose() * residual)) / ridge;
  }
  return image;
}

Vector factorization(const Plan& plan, const FarField& data, const Progress& progress) {
  const ProgressScope scope(progress);
  require_plan_matches(plan, data);
  require(!data.u_inf().isZero(0), "the factorization method needs data that are not all zero");
  // This matrix has F's singular values, with both signs, without squaring them.
  const Index n = data.directions().size();
  ComplexMatrix dilation = ComplexMatrix::Zero(2 * n, 2 * n);
  dilation.bottomLeftCorner(n, n) = data.operator_matrix().adjoint();
  const Spectrum eigen = spectrum(dilation);
  const Vector singular = eigen.values.cwiseAbs().cwiseMax(epsilon * eigen.values.maxCoeff());
  ComplexMatrix picard =
      singular.cwiseSqrt().cwiseInverse().asDiagonal() * eigen.vectors.bottomRows(n).adjoint();
  picard = picard * data.directions().weights().cwiseSqrt().asDiagonal();

  const PlanTables& tables = PlanTables::of(plan);
  const Index nx = plan.grid().pixels(0);
  Vector indicator(plan.grid().size());
  report_progress("factorization", 0);
  parallel_for(indicator.size() / nx, [&](Index row) {
    const ComplexMatrix terms =
        complex_product(picard, tables.row_phases(row).asDiagonal() * tables.axis_phases[0]);
    indicator.segment(row * nx, nx) = -terms.colwise().squaredNorm().array().log();
  });
  return indicator;
}

Mask indicator_support(const Vector& indicator) {
  require(indicator.size() > 0 && indicator.allFinite(), "an indicator needs finite values");
  Vector sorted = indicator;
  std::sort(sorted.begin(), sorted.end());
  const Index split = otsu_split(sorted, otsu_split(sorted, 0));
  if (split == 0) return Mask::Constant(indicator.size(), false);
  return indicator.array() >= sorted(split);
}

double iou(const Mask& support, const Mask& truth) {
  require(support.size() == truth.size(), "the support has ", support.size(),
          " pixels and the truth ", truth.size());
  const Index either = (support.array() || truth.array()).count();
  return either == 0 ? 1 : as_real((support.array() && truth.array()).count()) / as_real(either);
}

double relative_error(const Vector& image, const Vector& truth) {
  require_image(truth, image.size(), "the truth");
  require(truth.norm() > 0, "a relative error needs a truth that is not all zero");
  return (image - truth).norm() / truth.norm();
}

} // namespace monoscat
