// With R and S the fields of the receivers and the conjugate ones of the sources, a change v of the
// sites' strengths changes the samples by R diag(v) S^H.
#include "fit/problem/hessian.hpp"

#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// This many sites' fields stay in the cache.
constexpr Index sites_a_block = 192;
/// In complex products. Less is not worth a task.
constexpr Index least_work = 200'000;
/// Each strand of a sum over the sites has its own total.
constexpr Index max_strands = 8;
/// Up to this many antennas for each wave, mixing them once is cheaper than mixing every product.
constexpr double few_antennas = 1.15;

/// Runs task(first, count) over blocks of sites that make up whole cells.
template <class Task> void site_blocks(Index sites, Index sites_a_cell, const Task& task) {
  parallel_blocks(
      sites / sites_a_cell, sites_a_block / sites_a_cell,
      [&](Index first, Index count) { task(first * sites_a_cell, count * sites_a_cell); });
}

/// Re trace(a^H b).
double overlap(const SingleMatrix& a, const SingleMatrix& b) {
  using Parts = Eigen::Map<const Eigen::VectorXf>;
  return Parts(reinterpret_cast<const float*>(a.data()), 2 * a.size())
      .dot(Parts(reinterpret_cast<const float*>(b.data()), 2 * b.size()));
}

} // namespace

Hessian::Side::Side(const Sensitivity& sensitivity, bool sources, const Vector& shares)
    : overlaps(sensitivity.sites_a_cell, sensitivity.fields.rows()) {
  const ComplexMatrix& mix = sources ? sensitivity.source_mix : sensitivity.receiver_mix;
  const SingleMatrix mixer = mix.transpose().cast<Single>();
  const bool mixed = as_real(mix.cols()) <= few_antennas * as_real(mix.rows());
  if (!mixed) antennas = sources ? SingleMatrix(mixer.conjugate()) : mixer;
  const Index rows = mixed ? mix.cols() : mix.rows();
  const Eigen::VectorXf weights = shares.cast<float>();
  metric = gather(weights.asDiagonal() * spread(SingleMatrix::Identity(rows, rows)));
  fields.resize(rows, overlaps.cols());
  site_blocks(fields.cols(), overlaps.rows(), [&](Index first, Index count) {
    SingleMatrix block = sensitivity.fields.middleRows(first, count).transpose().cast<Single>();
    if (mixed) block = single_product(mixer, block);
    if (sources) block = block.conjugate();
    const SingleMatrix weighed =
        mixed ? SingleMatrix(weights.asDiagonal() * block) : single_product(metric, block);
    const Index sites = overlaps.rows();
    for (Index i = 0; i < count; ++i)
      for (Index other = 0; other < sites; ++other)
        overlaps(other, first + i) = weighed.col(i - i % sites + other).dot(block.col(i));
    fields.middleCols(first, count) = block;
  });
}

SingleMatrix Hessian::Side::spread(const SingleMatrix& values) const {
  return antennas.size() == 0 ? values : single_product(antennas, values);
}

SingleMatrix Hessian::Side::gather(const SingleMatrix& values) const {
  return antennas.size() == 0 ? values : single_product(antennas, values, Form::adjoint_left);
}

SingleMatrix Hessian::Side::round_trip(const SingleMatrix& values) const {
  return antennas.size() == 0 ? values : single_product(metric, values);
}

Hessian::Part::Part(const Sensitivity& sensitivity, const Matrix& mask, Curvature likelihood)
    : receivers(sensitivity, false, mask.rowwise().mean()),
      sources(sensitivity, true, mask.colwise().mean() / mask.mean()), rates(sensitivity.rates),
      sites_a_cell(sensitivity.sites_a_cell), curvature(std::move(likelihood)) {}

SingleMatrix Hessian::Part::react(const Vector& change) const {
  const ComplexVector strengths = change_of_strengths(rates, sites_a_cell, change);
  const Cells places = nonzero_cells(strengths.cwiseAbs2());
  const Index rows = receivers.fields.rows(), cols = sources.fields.rows();
  const Index strands =
      std::clamp<Index>(length(places) * rows * cols / least_work / 2 * 2, 1, max_strands);
  std::vector<SingleMatrix> sums(strands, SingleMatrix::Zero(rows, cols));
  parallel_for(strands, [&](Index strand) {
    SingleMatrix left(rows, sites_a_block), right(cols, sites_a_block);
    const Index end = length(places) * (strand + 1) / strands;
    for (Index first = length(places) * strand / strands; first < end; first += sites_a_block) {
      const Index count = std::min(sites_a_block, end - first);
      for (Index i = 0; i < count; ++i) {
        const Index place = places[first + i];
        left.col(i) = receivers.fields.col(place) * static_cast<Single>(strengths(place));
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
  if (!curvature) return receivers.round_trip(sources.round_trip(reactions.adjoint()).adjoint());
  const SingleMatrix samples =
      curvature(receivers.spread(sources.spread(reactions.adjoint()).adjoint()));
  return sources.gather(receivers.gather(samples).adjoint()).adjoint();
}

Vector Hessian::Part::rough_diagonal() const {
  Matrix diagonal = Matrix::Zero(cells(), rates.cols());
  for (Index channel = 0; channel < rates.cols(); ++channel)
    for (Index site = 0; site < rates.rows(); ++site)
      for (Index other = 0; other < sites_a_cell; ++other)
        diagonal(site / sites_a_cell, channel) +=
            dot(rates(site - site % sites_a_cell + other, channel) * sources.overlaps(other, site),
                rates(site, channel) * receivers.overlaps(other, site));
  return diagonal.reshaped();
}

Hessian::Hessian(std::vector<Part> parts)
    : parts_(std::move(parts)), diagonal_(parts_[0].rough_diagonal()) {
  for (Index p = 1; p < length(parts_); ++p) diagonal_ += parts_[p].rough_diagonal();
}

Vector Hessian::operator*(const Vector& change) const {
  Vector result = Vector::Zero(size());
  const double unit = change.lpNorm<Eigen::Infinity>();
  if (unit == 0) return result;
  const Vector scaled = change / unit;
  std::vector<SingleMatrix> weights(parts_.size());
  for (Index p = 0; p < length(parts_); ++p) weights[p] = parts_[p].react(scaled);
  parallel_for(length(parts_),
               [&](Index p) { weights[p] = parts_[p].weigh(weights[p]).adjoint(); });
  for (Index p = 0; p < length(parts_); ++p) {
    const Part& part = parts_[p];
    ComplexVector by_strength(part.rates.rows());
    parallel_blocks(by_strength.size(), sites_a_block, [&](Index first, Index count) {
      const SingleMatrix weighted =
          single_product(weights[p], part.receivers.fields.middleCols(first, count));
      for (Index i = 0; i < count; ++i)
        by_strength(first + i) = part.sources.fields.col(first + i).dot(weighted.col(i));
    });
    result += unit * gradient_by_channels(part.rates, part.sites_a_cell, by_strength);
  }
  return result;
}

Matrix Hessian::congruence(const Matrix& directions) const {
  const Index count = directions.cols();
  const Vector units = directions.colwise().norm().cwiseMax(1e-100);
  Matrix result = Matrix::Zero(count, count);
  for (const Part& part : parts_) {
    std::vector<SingleMatrix> reactions(count);
    parallel_for(count, [&](Index j) { reactions[j] = part.react(directions.col(j) / units(j)); });
    parallel_for(count, [&](Index j) {
      const SingleMatrix weighed = part.weigh(reactions[j]);
      for (Index i = j; i < count; ++i)
        result(i, j) += units(i) * units(j) * overlap(reactions[i], weighed);
    });
  }
  return result.selfadjointView<Eigen::Lower>();
}

Matrix Hessian::rough_rows(const Cells& places) const {
  const Index chosen = length(places);
  Matrix rows = Matrix::Zero(chosen, size());
  for (const Part& part : parts_) {
    // The first site of every place, then the second.
    Cells sites;
    SingleMatrix rates(chosen * part.sites_a_cell, 1);
    for (Index i = 0; i < rates.size(); ++i) {
      const Index place = places[i % chosen];
      sites.push_back(place % part.cells() * part.sites_a_cell + i / chosen);
      rates(i) = static_cast<Single>(part.rates(sites.back(), place / part.cells()));
    }
    const SingleMatrix
        receivers = (single_product(part.receivers.metric, part.receivers.fields(all, sites)) *
                     rates.col(0).asDiagonal())
                        .adjoint(),
        sources = single_product(part.sources.metric, part.sources.fields(all, sites)).adjoint();
    site_blocks(part.rates.rows(), part.sites_a_cell, [&](Index first, Index count) {
      SingleMatrix both = single_product(receivers, part.receivers.fields.middleCols(first, count));
      both.array() *=
          single_product(sources, part.sources.fields.middleCols(first, count)).array().conjugate();
      for (Index site = 1; site < part.sites_a_cell; ++site)
        both.topRows(chosen) += both.middleRows(site * chosen, chosen);
      for (Index channel = 0; channel < part.rates.cols(); ++channel) {
        for (Index i = 0; i < count; ++i) {
          const Complex rate = part.rates(first + i, channel);
          double* const target = &rows(0, channel * part.cells() + (first + i) / part.sites_a_cell);
          for (Index j = 0; j < chosen; ++j)
            target[j] += rate.real() * both(j, i).real() - rate.imag() * both(j, i).imag();
        }
      }
    });
  }
  return rows;
}

} // namespace monoscat
