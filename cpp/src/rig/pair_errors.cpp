#include "rig/pair_errors.hpp"

#include "multipole/outliers.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

constexpr Index most_classes = 16;
/// Half of Student's degrees of freedom. Fewer lose the precision of Gaussian errors.
constexpr double tail = 4;
/// The variance of a class is drawn towards the median one by this share. Otherwise a fit could
/// win by passing through all samples of one class.
constexpr double pooling = 0.2;
/// The least error, as a share of a typical sample. No image gains from a closer fit.
constexpr double least_error = 3e-5;
constexpr int variance_steps = 4;

} // namespace

PairErrors::PairErrors(const Experiment& stated, const ComplexMatrix& samples) {
  const Matrix& receivers = stated.receivers.coordinates;
  const Eigen::RowVectorXd middle = receivers.colwise().mean();
  const Matrix paths = Matrix::NullaryExpr(samples.rows(), samples.cols(), [&](Index i, Index j) {
    const auto source = stated.sources.coordinates.row(j);
    return stated.sources.far ? source.dot(receivers.row(i) - middle)
                              : (receivers.row(i) - source).norm();
  });
  Cells order = nonzero_cells(samples.array().isFinite().cast<double>().reshaped());
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return paths(a) < paths(b); });
  const Index size = length(order);
  if (size == 0) return;
  const Index count = std::clamp<Index>(size / (samples.rows() + samples.cols()), 1, most_classes);
  // A ring has as many samples of each distance as it has receivers and sources.
  const Index each = count < most_classes ? samples.rows() + samples.cols() : size / count;
  for (Index i = 0; i < count; ++i)
    classes_.emplace_back(order.begin() + i * each,
                          i + 1 < count ? order.begin() + (i + 1) * each : order.end());
  least_variance_ =
      square(least_error) * samples.reshaped()(order).squaredNorm() / as_real(size) + 1e-300;
}

PairErrors::Judgement PairErrors::judge(const ComplexMatrix& residual) const {
  const Eigen::ArrayXd squares = residual.reshaped().cwiseAbs2();
  std::vector<double> variances;
  for (const Cells& members : classes_) {
    const Eigen::ArrayXd own = squares(members);
    if (!own.allFinite()) return {infinity, {}};
    double variance = median({own.begin(), own.end()}) + least_variance_;
    for (int step = 0; step < variance_steps; ++step)
      variance = ((tail + 1) * own / (tail + own / variance)).mean() + least_variance_;
    variances.push_back(variance);
  }
  Judgement judged{0, Matrix::Zero(residual.rows(), residual.cols())};
  const double usual = variances.empty() ? 0 : median(variances);
  for (Index i = 0; i < length(classes_); ++i) {
    const double variance = variances[i] + pooling * usual;
    for (const Index sample : classes_[i]) {
      const double excess = squares(sample) / (tail * variance);
      judged.cost += std::log(variance) + (tail + 1) * std::log1p(excess);
      judged.weights(sample) = (tail + 1) / (tail * variance * (1 + excess));
    }
  }
  return judged;
}

} // namespace monoscat
