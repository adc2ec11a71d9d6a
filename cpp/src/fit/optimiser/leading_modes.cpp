// A partial Cholesky factorisation whose pivots are drawn in proportion to what is left, as by
// Y. Chen, E. Epperly, J. Tropp and R. Webber, Comm. Pure Appl. Math. 78 (2025) 995.
#include "fit/optimiser/leading_modes.hpp"

#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// Each round of a step costs the cells times the square of the modes.
constexpr Index max_modes = 400;
/// Modes are drawn in blocks of this size, until what is left is small.
constexpr Index modes_a_draw = 24;
/// What the modes leave is small once its mean is below this share of the penalty's diagonal.
constexpr double small_rest = 0.1;
/// What is left below this share of the Hessian's diagonal is the rounding of single precision.
constexpr double rounding = 1e-5;

/// At even steps along the running sum, which spreads them over the window.
Cells draw(const Vector& weights) {
  const double step = weights.sum() / modes_a_draw;
  Cells places;
  double sum = step / 2;
  for (Index place = 0; place < weights.size(); ++place) {
    sum += weights(place);
    if (sum < step) continue;
    places.push_back(place);
    sum = std::fmod(sum, step);
  }
  return places;
}

/// The matrix that turns the rows of these cells into new rows of the factor. `core` has their
/// entries in their own columns. Those that depend on the others are dropped.
Matrix orthogonalizer(const Matrix& core, const Vector& least) {
  Matrix kept(core.rows(), 0);
  for (Index j = 0; j < core.rows(); ++j) {
    Vector mix = Vector::Unit(core.rows(), j);
    mix -= kept * (kept.transpose() * core.col(j));
    const double size = mix.dot(core * mix);
    if (!(size > least(j) * mix.squaredNorm())) continue;
    kept.conservativeResize(Eigen::NoChange, kept.cols() + 1);
    kept.rightCols(1) = mix / std::sqrt(size);
  }
  return kept.transpose();
}

} // namespace

LeadingModes::LeadingModes(const Hessian& hessian, const Vector& diagonal)
    : factor_(max_modes + modes_a_draw, hessian.size()), rest_(hessian.rough_diagonal()) {
  const Vector least = rounding * rest_;
  Index modes = 0;
  while (modes < max_modes) {
    const Vector weights = (rest_ - least).cwiseMax(0).cwiseQuotient(diagonal);
    if (!(weights.mean() > small_rest)) break;
    const Cells places = draw(weights);
    Matrix rows = hessian.rough_rows(places);
    const auto known = factor_.topRows(modes);
    add_product(rows, known(all, places).transpose(), known, Form::plain, -1);
    rows = product(orthogonalizer(rows(all, places), least(places)), rows);
    if (rows.rows() == 0) break;
    rest_ = (rest_ - rows.colwise().squaredNorm().transpose()).cwiseMax(least);
    factor_.middleRows(modes, rows.rows()) = rows;
    modes += rows.rows();
  }
  factor_.conservativeResize(modes, Eigen::NoChange);
}

// By M. Woodbury's identity.
LeadingModes::Inverse::Inverse(const LeadingModes& modes, const Vector& diagonal,
                               const Movable& movable)
    : scaled_(modes.factor_.rows(), length(movable.free)) {
  const Cells& places = movable.free;
  const Vector whole = diagonal + modes.rest_;
  Vector own = whole(places);
  for (const Movable::Tie& tie : movable.ties)
    own(tie.leader) += square(tie.rate) * whole(tie.place);
  scales_ = own.cwiseSqrt().cwiseInverse();
  parallel_blocks(length(places), 1024, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i)
      scaled_.col(i) = scales_(i) * modes.factor_.col(places[i]);
  });
  for (const Movable::Tie& tie : movable.ties)
    scaled_.col(tie.leader) += scales_(tie.leader) * tie.rate * modes.factor_.col(tie.place);
  Matrix core = Matrix::Identity(scaled_.rows(), scaled_.rows());
  add_gram(core, scaled_, Form::transpose_right);
  core_ = Cholesky(std::move(core));
}

Vector LeadingModes::Inverse::operator*(const Vector& values) const {
  Vector result = scales_.cwiseProduct(values);
  const Vector amplitudes = core_.solve(scaled_ * result);
  result.noalias() -= scaled_.transpose() * amplitudes;
  return scales_.cwiseProduct(result);
}

} // namespace monoscat
