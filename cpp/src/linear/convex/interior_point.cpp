#include "linear/convex/interior_point.hpp"

#include "linalg/hermitian.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// The least width of a box, as a share of the largest. A pixel whose bound is zero still needs an
/// interior.
constexpr double least_width = 1e-13;
/// The share of the box that the first image fills: off both walls, whatever the data weigh.
constexpr double least_fill = 1e-8, most_fill = 0.5;
/// The least first complementarity, as a share of |V|_F. A smaller one would start against the
/// cones' walls.
constexpr double least_start = 1e-3;
/// The preconditioner drops the basis matrices below this squared error, or below so many times
/// the relative gap. A higher cut gives a cheaper factorisation and more conjugate gradients.
constexpr double loosest_cut = 1e-3, cut_per_gap = 3e-3;
/// A solve that takes more steps than this lowers the cut by the factor.
constexpr int slow_solve = 3;
constexpr double cut_reduction = 10;
/// A solve this long on the whole basis needs the digits that the basis lacks. Only data that some
/// image nearly fits come to that.
constexpr int stuck_solve = 12;
/// After a solve with no more steps, the next predictor takes none.
constexpr int quick_solve = 2;
/// The share of the gap that an inexact Newton step may add.
constexpr double newton_accuracy = 0.03;
/// A step goes this share of the way to the wall, and up to the bonus further where it is long.
/// Bolder steps save iterations until they leave the central path.
constexpr double least_reach = 0.9, reach_bonus = 0.09;

} // namespace

InteriorPoint::InteriorPoint(const MappedProgram& program)
    : map_(program.map), basis_(&map_.basis()),
      widths_(program.upper.cwiseMax(least_width * program.upper.maxCoeff())),
      data_norm_(program.linearized.norm()),
      cone_weight_(
          std::max(1.0, 2 * as_real(widths_.size()) / as_real(program.linearized.rows()))) {
  // Starts with an image as heavy as the data, and the matrix cones on their central path.
  const double share = std::clamp(data_norm_ / map_.apply(widths_).norm(), least_fill, most_fill);
  const ComplexMatrix residual = program.linearized - map_.apply(share * widths_);
  const Spectrum eigen = spectrum(residual);
  const auto w = eigen.values.array();
  const double mu =
      std::max(w.abs().mean() * std::max(1.0, program.alpha), least_start * data_norm_) / 2;
  const Vector x = mu + (w + (w.square() + 4 * mu * mu).sqrt()) / 2;
  const std::array<Vector, 2> slacks{x, x - eigen.values};
  for (int i = 0; i < 2; ++i)
    semidefinite_[i] = {eigen.vectors * (slacks[i] / std::sqrt(mu)).cwiseSqrt().asDiagonal(),
                        Vector::Constant(x.size(), std::sqrt(mu))};
  multiplier_ = eigen.with_values(mu * slacks[1].cwiseInverse());

  const double t = (mu + std::hypot(mu, 2 * program.alpha * residual.norm())) / (2 * program.alpha);
  Vector primal(1 + residual.size()), dual(1 + residual.size());
  primal << t, flatten(residual);
  dual << program.alpha, -program.alpha / t * flatten(residual);
  norm_ = NormCone(primal, dual);

  const Vector pull = map_.adjoint(multiplier_ + norm_multiplier());
  const Vector cushion = mu / cone_weight_ / share * widths_.cwiseInverse();
  box_[0] = {share * widths_, (-pull).cwiseMax(0) + cushion};
  box_[1] = {(1 - share) * widths_, pull.cwiseMax(0) + cushion};
}

ComplexMatrix InteriorPoint::norm_multiplier() const {
  return -unflatten(norm_.dual().tail(multiplier_.size()));
}

ComplexMatrix InteriorPoint::residual() const {
  return unflatten(norm_.primal().tail(multiplier_.size()));
}

double InteriorPoint::complementarity() const {
  double sum = norm_.primal().dot(norm_.dual());
  for (int i = 0; i < 2; ++i)
    sum += semidefinite_[i].complementarity() + box_[i].primal.dot(box_[i].dual);
  return sum;
}

double InteriorPoint::complementarity_after(const Step& step, double primal_length,
                                            double dual_length) const {
  double sum = norm_.complementarity_after(step.norm, primal_length, dual_length);
  for (int i = 0; i < 2; ++i)
    sum +=
        semidefinite_[i].complementarity_after(step.semidefinite[i], primal_length, dual_length) +
        box_[i].complementarity_after(step.box[i], primal_length, dual_length);
  return sum;
}

/// Far from the optimum a short basis preconditions as well as the whole.
double InteriorPoint::preconditioner_cut() const {
  return cut_scale_ * std::min(loosest_cut, cut_per_gap * complementarity() / data_norm_);
}

InteriorPoint::Step InteriorPoint::find_step(const RightSides& sides, const Curvature& curvature,
                                             NewtonSystem& system) const {
  const ComplexMatrix imbalance = congruence(curvature.cone_frames[1], sides.semidefinite[1]) -
                                  congruence(curvature.cone_frames[0], sides.semidefinite[0]);
  const ComplexMatrix pull = multiplier_ + norm_multiplier() +
                             curvature.from_frame(imbalance.cwiseProduct(curvature.weights)) -
                             unflatten(norm_.respond(sides.norm.tail(multiplier_.size())));
  const Vector load =
      map_.adjoint(pull) + box_[0].dual + sides.box[0] - box_[1].dual - sides.box[1];
  const NewtonSystem::Solution solution =
      sides.predictor && well_preconditioned_
          ? system.estimate(load)
          : system.solve(load, widths_, newton_accuracy * complementarity());
  const ComplexMatrix& fall = solution.matrix;

  Step step;
  step.multiplier = hermitian_part(
      (imbalance - congruence(curvature.frame, fall)).cwiseProduct(curvature.weights));
  step.norm = norm_.step(sides.norm, flatten(fall));
  std::array<double, 2> primal{}, dual{};
  parallel_for(2, [&](Index i) {
    const double sign = i == 0 ? -1 : 1;
    SemidefiniteCone::Step& matrices = step.semidefinite[i];
    matrices.dual =
        sign * hermitian_part(congruence(curvature.cone_frames[i].adjoint(), step.multiplier));
    matrices.primal = sides.semidefinite[i] - matrices.dual;
    step.box[i] = box_[i].step(sides.box[i], -sign * solution.image);
    const ConeStep<double> blocking = semidefinite_[i].blocking(matrices, sides.predictor);
    primal[i] = std::max(blocking.primal, Orthant::blocking(box_[i].primal, step.box[i].primal));
    dual[i] = std::max(blocking.dual, Orthant::blocking(box_[i].dual, step.box[i].dual));
  });
  step.primal_blocking =
      std::max({primal[0], primal[1], NormCone::blocking(norm_.primal(), step.norm.primal)});
  step.dual_blocking =
      std::max({dual[0], dual[1], NormCone::blocking(norm_.dual(), step.norm.dual)});
  return step;
}

void InteriorPoint::iterate() {
  const Curvature curvature(semidefinite_, norm_);
  const double cut = preconditioner_cut();
  NewtonSystem system(map_, *basis_, curvature, box_[0].curvature() + box_[1].curvature(), cut);

  RightSides sides{{semidefinite_[0].predictor(), semidefinite_[1].predictor()},
                   norm_.predictor(),
                   {box_[0].predictor(), box_[1].predictor()}};
  const Step predicted = find_step(sides, curvature, system);
  const double now = complementarity();
  const double reachable =
      complementarity_after(predicted, 1 / std::max(1.0, predicted.primal_blocking),
                            1 / std::max(1.0, predicted.dual_blocking));
  const double degree =
      cone_weight_ * as_real(2 * multiplier_.rows() + 1) + 2 * as_real(widths_.size());
  const double target = now / degree * square(std::min(1.0, reachable / now));

  sides.predictor = false;
  sides.norm = norm_.corrector(cone_weight_ * target, predicted.norm);
  for (int i = 0; i < 2; ++i) {
    sides.semidefinite[i] =
        semidefinite_[i].corrector(cone_weight_ * target, predicted.semidefinite[i]);
    sides.box[i] = box_[i].corrector(target, predicted.box[i]);
  }
  const Step step = find_step(sides, curvature, system);
  const double reach =
      least_reach + reach_bonus / std::max({1.0, step.primal_blocking, step.dual_blocking});
  const double primal_length = reach / std::max(reach, step.primal_blocking);
  const double dual_length = reach / std::max(reach, step.dual_blocking);

  parallel_for(2, [&](Index i) {
    semidefinite_[i].advance(step.semidefinite[i], primal_length, dual_length);
    box_[i].primal += primal_length * step.box[i].primal;
    box_[i].dual += dual_length * step.box[i].dual;
  });
  multiplier_ += dual_length * hermitian_part(curvature.from_frame(step.multiplier));
  norm_ = NormCone(norm_.primal() + primal_length * step.norm.primal,
                   norm_.dual() + dual_length * step.norm.dual);
  well_preconditioned_ = system.longest_solve() <= quick_solve;
  if (system.longest_solve() > slow_solve) cut_scale_ /= cut_reduction;
  if (system.longest_solve() > stuck_solve && cut < basis_->errors.minCoeff())
    basis_ = &map_.complete_basis();
  operations_ += system.operations();
}

} // namespace monoscat
