#include "fit/wide/secant_hessian.hpp"

#include "runtime/parallel.hpp"

#include <Eigen/LU>

namespace monoscat {
namespace {

/// Each remembered step adds two vectors to every iteration of a proximal step.
constexpr Index remembered_steps = 4;
/// A step's curvature counts as at least this share of the symbol's, so that the next is not huge.
constexpr double least_curvature = 0.1;
/// The symbol is scaled by the root of the last step's curvature, but by no less than this.
constexpr double least_scale = 0.6;

/// The inner products of each of the vectors with x.
Vector overlaps(const std::vector<Planes>& vectors, const Planes& x) {
  Matrix parts(length(vectors), (x.size() + cached_values - 1) / cached_values);
  parallel_for(vectors.empty() ? 0 : parts.cols(), [&](Index part) {
    const Index first = part * cached_values, count = std::min(cached_values, x.size() - first);
    const Eigen::Map<const Eigen::VectorXf> values(x.data() + first, count);
    for (Index i = 0; i < parts.rows(); ++i)
      parts(i, part) =
          values.dot(Eigen::Map<const Eigen::VectorXf>(vectors[i].data() + first, count));
  });
  return parts.rowwise().sum();
}

void add_combination(const std::vector<Planes>& vectors, const Vector& weights, Planes& sum) {
  parallel_blocks(vectors.empty() ? 0 : sum.rows(), cached_values, [&](Index first, Index count) {
    for (Index i = 0; i < weights.size(); ++i)
      sum.middleRows(first, count) +=
          static_cast<float>(weights(i)) * vectors[i].middleRows(first, count);
  });
}

Matrix inverse_of(const Matrix& small) {
  return small.size() > 0 ? Matrix(small.partialPivLu().inverse()) : small;
}

} // namespace

// The damping is that of M. Powell, Math. Program. 14 (1978) 224.
void SecantHessian::learn(const Planes& step, Planes change) {
  const Planes expected = symbol_ * step;
  const double energy = inner(step, expected), ratio = inner(step, change) / energy;
  if (!std::isnormal(ratio)) return;
  if (ratio < least_curvature)
    change += static_cast<float>((least_curvature - ratio) / (1 - ratio)) * (expected - change);
  scale_ = static_cast<float>(std::max(std::sqrt(std::max(ratio, 0.0)), least_scale));
  const auto unit = static_cast<float>(1 / std::sqrt(energy));
  steps_.emplace_back(unit * step);
  changes_.emplace_back(unit * change);
  if (length(steps_) <= remembered_steps) return;
  steps_.pop_front();
  changes_.pop_front();
}

SecantHessian::Correction SecantHessian::correction() const {
  const Index count = length(steps_);
  Correction result{{}, Matrix::Zero(2 * count, 2 * count)};
  for (const Planes& step : steps_) result.vectors.emplace_back(scale_ * (symbol_ * step));
  result.vectors.insert(result.vectors.end(), changes_.begin(), changes_.end());
  for (Index i = 0; i < count; ++i) {
    const Vector products = overlaps(result.vectors, steps_[i]);
    result.middle.row(i).head(count + i) = products.head(count + i);
    result.middle.col(i).head(count + i) = products.head(count + i);
    result.middle(count + i, count + i) = -products(count + i);
  }
  return result;
}

double SecantHessian::curvature(const Planes& step) const {
  const auto [vectors, middle] = correction();
  const Vector products = overlaps(vectors, step);
  return scale_ * inner(step, symbol_ * step) -
         products.dot(inverse_of(middle).lazyProduct(products));
}

// By Woodbury's identity.
std::function<Planes(const Planes&)> SecantHessian::inverse_with(const Planes& diagonal) const {
  Symbol shifted = symbol_.times(scale_);
  for (Index channel = 0; channel < diagonal.cols(); ++channel)
    shifted.entry(channel, channel) += diagonal.col(channel).array();
  Symbol inverse = shifted.inverse();
  auto [vectors, middle] = correction();
  std::vector<Planes> solved;
  for (Index i = 0; i < length(vectors); ++i)
    middle.col(i) -= overlaps(vectors, solved.emplace_back(inverse * vectors[i]));
  return [inverse = std::move(inverse), solved = std::move(solved),
          core = inverse_of(middle)](const Planes& modes) {
    Planes result = inverse * modes;
    add_combination(solved, core.lazyProduct(overlaps(solved, modes)), result);
    return result;
  };
}

} // namespace monoscat
