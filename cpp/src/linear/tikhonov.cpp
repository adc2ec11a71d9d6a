// The normal equations (S* S + ridge) a = S* V. With S* S close to C C^T for the coordinates C of
// the compressed map, Woodbury's formula needs only the small matrix C^T C + ridge.
#include "linalg/dense.hpp"
#include "linear/map/plan_tables.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <monoscat/linear/baselines.hpp>

namespace monoscat {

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

} // namespace monoscat
