// The methods that the paper compares with, and the scores that it compares by.
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "linear/map/plan_tables.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"

#include <monoscat/linear/baselines.hpp>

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

// The normal equations (S* S + ridge) a = S* V. With S* S close to C C^T for the coordinates C of
// the compressed map, Woodbury's formula needs only the small matrix C^T C + ridge.
Vector tikhonov(const Plan& plan, const ComplexMatrix& linearized, double weight,
                const Progress& progress) {
  const ProgressScope scope(progress);
  require_hermitian(linearized, plan.order(), "the linearized data");
  require_non_negative(weight, "Tikhonov's weight");
  const Matrix& coordinates = PlanTables::of(plan).map().basis().coordinates;
  // The error of the compressed Gram matrix, with a margin.
  constexpr double least_ridge = 1e-11;
  const double ridge =
      std::max(weight * plan.grid().pixel_volume(), least_ridge * coordinates.squaredNorm());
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

// A. Kirsch, Inverse Problems 14 (1998) 1489: z lies in the scatterer when its test function
// exp(-i k x.z) is in the range of (F^H F)^(1/4), that is when the Picard sum over F's singular
// system, sum of |<test function, v_j>|^2 / sigma_j, is finite. Singular values below the noise
// level are raised to it: they belong to the noise, or are near zero where samples were filled in.
Vector factorization(const Plan& plan, const FarField& data, const Progress& progress) {
  const ProgressScope scope(progress);
  require_plan_matches(plan, data);
  require_signal(data.u_inf());
  const PlanTables& tables = PlanTables::of(plan);
  require(tables.free_space() != nullptr, "the method 'factorization' takes no known object");
  // This matrix has F's singular values, with both signs, without squaring them.
  const Index n = plan.order();
  ComplexMatrix dilation = ComplexMatrix::Zero(2 * n, 2 * n);
  dilation.bottomLeftCorner(n, n) = tables.project(data.operator_matrix()).adjoint();
  const Spectrum eigen = spectrum(dilation);
  const Vector singular = eigen.values.cwiseAbs().cwiseMax(
      std::max(data.noise_level(), epsilon * eigen.values.maxCoeff()));
  const ComplexMatrix picard =
      singular.cwiseSqrt().cwiseInverse().asDiagonal() * eigen.vectors.bottomRows(n).adjoint();

  const Index nx = plan.grid().pixels(0);
  Vector indicator(plan.grid().size());
  report_progress("factorization", 0);
  parallel_for(indicator.size() / nx, [&](Index row) {
    const ComplexMatrix terms = tables.free_space()->at_centers(picard, row);
    indicator.segment(row * nx, nx) = -terms.colwise().squaredNorm().array().log();
  });
  return indicator;
}

// N. Otsu, IEEE Trans. Syst. Man Cybern. 9 (1979) 62.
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
