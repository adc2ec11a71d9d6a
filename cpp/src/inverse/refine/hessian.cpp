// With R and S the fields of the receivers and the conjugate ones of the sources, a change v of the
// cells changes the samples by R diag(v) S^H.
#include "inverse/refine/hessian.hpp"

#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// So many cells' fields stay in the cache.
constexpr Index cells_a_block = 192;
/// In complex products. Less is not worth a task.
constexpr Index least_work = 200'000;
/// Each strand of a sum over the cells has its own total.
constexpr Index max_strands = 8;
/// Up to so many antennas for each wave, mixing them once is cheaper than mixing every product.
constexpr double few_antennas = 1.15;

/// Re(a^H b), of columns or of whole matrices.
template <class A, class B> double overlap(const A& a, const B& b) {
  using Parts = Eigen::Map<const Eigen::VectorXf>;
  return Parts(reinterpret_cast<const float*>(a.data()), 2 * a.size())
      .dot(Parts(reinterpret_cast<const float*>(b.data()), 2 * b.size()));
}

} // namespace

Hessian::Side::Side(const Sensitivity& sensitivity, bool sources, const Vector& shares)
    : sizes(sensitivity.fields.rows()) {
  const ComplexMatrix& mix = sources ? sensitivity.source_mix : sensitivity.receiver_mix;
  const SingleMatrix mixer = mix.transpose().cast<Single>();
  const bool mixed = as_real(mix.cols()) <= few_antennas * as_real(mix.rows());
  if (!mixed) antennas = sources ? SingleMatrix(mixer.conjugate()) : mixer;
  const Index rows = mixed ? mix.cols() : mix.rows();
  const Eigen::VectorXf weights = shares.cast<float>();
  metric = gather(weights.asDiagonal() * spread(SingleMatrix::Identity(rows, rows)));
  fields.resize(rows, sizes.size());
  parallel_blocks(sizes.size(), cells_a_block, [&](Index first, Index count) {
    SingleMatrix block = sensitivity.fields.middleRows(first, count).transpose().cast<Single>();
    if (mixed) block = single_product(mixer, block);
    if (sources) block = block.conjugate();
    const SingleMatrix weighed =
        mixed ? SingleMatrix(weights.asDiagonal() * block) : single_product(metric, block);
    for (Index i = 0; i < count; ++i) sizes(first + i) = overlap(weighed.col(i), block.col(i));
    fields.middleCols(first, count) = block;
  });
}

SingleMatrix Hessian::Side::spread(const SingleMatrix& values) const {
  return antennas.size() == 0 ? values : single_product(antennas, values);
}

SingleMatrix Hessian::Side::gather(const SingleMatrix& values) const {
  return antennas.size() == 0 ? values : single_product(antennas, values, Form::adjoint_left);
}

Hessian::Part::Part(const Sensitivity& sensitivity, const Matrix& mask, const ComplexMatrix& slack)
    : receivers(sensitivity, false, mask.rowwise().mean()),
      sources(sensitivity, true, mask.colwise().mean() / mask.mean()),
      measured(mask.cast<Single>()), free(slack.cast<Single>()) {}

SingleMatrix Hessian::Part::react(const Vector& change, const Cells& places) const {
  const Index rows = receivers.fields.rows(), cols = sources.fields.rows();
  const Index strands =
      std::clamp<Index>(length(places) * rows * cols / least_work / 2 * 2, 1, max_strands);
  std::vector<SingleMatrix> sums(strands, SingleMatrix::Zero(rows, cols));
  parallel_for(strands, [&](Index strand) {
    SingleMatrix left(rows, cells_a_block), right(cols, cells_a_block);
    const Index end = length(places) * (strand + 1) / strands;
    for (Index first = length(places) * strand / strands; first < end; first += cells_a_block) {
      const Index count = std::min(cells_a_block, end - first);
      for (Index i = 0; i < count; ++i) {
        const Index place = places[first + i];
        left.col(i) = receivers.fields.col(place) * static_cast<float>(change(place));
        right.col(i) = sources.fields.col(place).conjugate();
      }
      sums[strand] +=
          single_product(left.leftCols(count), right.leftCols(count), Form::transpose_right);
    }
  });
  for (Index strand = 1; strand < strands; ++strand) sums[0] += sums[strand];
  return sums[0];
}

SingleMatrix Hessian::Part::weigh(const SingleMatrix& reactions) const {
  SingleMatrix samples =
      receivers.spread(sources.spread(reactions.adjoint()).adjoint()).cwiseProduct(measured);
  if (free.size() > 0) samples -= free.conjugate().cwiseProduct(samples).sum() * free;
  return sources.gather(receivers.gather(samples).adjoint()).adjoint();
}

Hessian::Hessian(std::vector<Part> parts)
    : parts_(std::move(parts)), diagonal_(Vector::Zero(parts_[0].sources.sizes.size())) {
  for (const Part& part : parts_)
    diagonal_ += part.receivers.sizes.cwiseProduct(part.sources.sizes);
}

Vector Hessian::operator*(const Vector& change) const {
  Vector result = Vector::Zero(size());
  const Cells places = nonzero_cells(change);
  if (places.empty()) return result;
  const double unit = change.lpNorm<Eigen::Infinity>();
  const Vector scaled = change / unit;
  std::vector<SingleMatrix> weights(parts_.size());
  for (Index p = 0; p < length(parts_); ++p) weights[p] = parts_[p].react(scaled, places);
  parallel_for(length(parts_),
               [&](Index p) { weights[p] = parts_[p].weigh(weights[p]).adjoint(); });
  parallel_blocks(size(), cells_a_block, [&](Index first, Index count) {
    for (Index p = 0; p < length(parts_); ++p) {
      const SingleMatrix pulled =
          single_product(weights[p], parts_[p].receivers.fields.middleCols(first, count));
      for (Index i = 0; i < count; ++i)
        result(first + i) += unit * overlap(pulled.col(i), parts_[p].sources.fields.col(first + i));
    }
  });
  return result;
}

Matrix Hessian::congruence(const Matrix& directions) const {
  const Index count = directions.cols();
  const Vector units = directions.colwise().norm();
  Matrix result = Matrix::Zero(count, count);
  for (const Part& part : parts_) {
    std::vector<SingleMatrix> reactions(count);
    parallel_for(count, [&](Index j) {
      reactions[j] = part.react(directions.col(j) / units(j), nonzero_cells(directions.col(j)));
    });
    parallel_for(count, [&](Index j) {
      const SingleMatrix weighed = part.weigh(reactions[j]);
      for (Index i = j; i < count; ++i)
        result(i, j) += units(i) * units(j) * overlap(reactions[i], weighed);
    });
  }
  return result.selfadjointView<Eigen::Lower>();
}

Matrix Hessian::rough_rows(const Cells& places) const {
  std::vector<SingleMatrix> chosen;
  for (const Part& part : parts_)
    for (const Side* side : {&part.receivers, &part.sources})
      chosen.emplace_back(single_product(side->metric, side->fields(all, places)).adjoint());
  Matrix rows = Matrix::Zero(length(places), size());
  parallel_blocks(size(), cells_a_block, [&](Index first, Index count) {
    for (Index p = 0; p < length(parts_); ++p) {
      const SingleMatrix left = single_product(chosen[2 * p],
                                               parts_[p].receivers.fields.middleCols(first, count)),
                         right = single_product(chosen[2 * p + 1],
                                                parts_[p].sources.fields.middleCols(first, count));
      double* const target = &rows(0, first);
      for (Index i = 0; i < left.size(); ++i)
        target[i] += left(i).real() * right(i).real() + left(i).imag() * right(i).imag();
    }
  });
  return rows;
}

} // namespace monoscat
