#include "linalg/front.hpp"

#include "linalg/kernels.hpp"
#include "runtime/parallel.hpp"

#include <utility>

namespace monoscat {
namespace {

/// Exchanging rows is slow, so a pivot stays if it has this share of the largest.
constexpr float pivot_threshold = 0.2F;
/// In blocks of rows times columns. Less is not worth a second thread.
constexpr Index least_shared_update = 4000;
constexpr Index floats_a_block = Index{2} * lane_count;

float size_of(std::complex<float> value) { return std::abs(value.real()) + std::abs(value.imag()); }

} // namespace

void RowBlocks::add_corner(const RowBlocks& other, const std::vector<int>& places) {
  const Index count = length(places), skipped = other.rows_ - count;
  for (Index i = 0; i < count; ++i) {
    const Lanes<float>* from = &other.block(skipped + i, skipped);
    Lanes<float>* to = &block(places[i], 0);
    const Index from_lane = (skipped + i) % lane_count, to_lane = places[i] % lane_count;
    for (Index j = 0; j < count; ++j) {
      to[places[j]].real[to_lane] += from[j].real[from_lane];
      to[places[j]].imag[to_lane] += from[j].imag[from_lane];
    }
  }
}

RowBlocks RowBlocks::part(Index rows, Index first_column, Index cols) const {
  RowBlocks result;
  result.rows_ = rows;
  result.cols_ = cols;
  result.values_.resize(bundles_for(rows) * cols);
  for (Index row = 0; row < rows && cols > 0; row += lane_count)
    std::copy_n(&block(row, first_column), cols, &result.block(row, 0));
  return result;
}

void RowBlocks::choose_pivot(Index column, std::vector<int>& labels) {
  Index best = column;
  float largest = size_of(at(column, column)) / pivot_threshold;
  for (Index row = column + 1; row < length(labels); ++row) {
    if (const float size = size_of(at(row, column)); size > largest) {
      largest = size;
      best = row;
    }
  }
  if (best == column) return;
  std::swap(labels[best], labels[column]);
  for (Index j = 0; j < cols_; ++j) {
    const std::complex<float> value = at(best, j);
    set(best, j, at(column, j));
    set(column, j, value);
  }
}

void RowBlocks::sweep_panel(Index first, Index width, std::vector<int>& labels,
                            Bundle<float>& scratch) {
  const Index blocks = bundles_for(rows_);
  for (Index k = first; k < first + width; ++k) {
    choose_pivot(k, labels);
    // An exact zero would spoil all. Any small number serves a preconditioner as well.
    const std::complex<float> pivot = size_of(at(k, k)) > 0 ? at(k, k) : 1e-6F,
                              inverse = std::conj(pivot) / std::norm(pivot);
    Lanes<float> factors;
    for (Index j = 0; j < width; ++j)
      set_lane(factors, j, first + j == k ? -inverse : -inverse * at(k, first + j));
    for (Index r = 0; r < blocks; ++r) scratch[r] = std::exchange(block(r * lane_count, k), {});
    kernels().combine({factors.real, width, 1, 1, 0, blocks, 1, cols_}, scratch.data(),
                      &block(0, first));
    for (Index j = 0; j < width; ++j) set(k, first + j, -lane_of(factors, j));
  }
}

void RowBlocks::sweep(std::vector<int>& labels) {
  const Index blocks = bundles_for(rows_);
  Bundle<float> scratch(cols_);
  for (Index first = 0; first < length(labels); first += lane_count) {
    const Index width = std::min<Index>(lane_count, length(labels) - first), after = first + width;
    sweep_panel(first, width, labels, scratch);
    for (Index j = 0; j < cols_; ++j) {
      if (j >= first && j < after) continue;
      Lanes<float>& pivot_rows = block(first, j);
      scratch[j] = pivot_rows;
      if (width == lane_count) pivot_rows = {};
      for (Index lane = 0; lane < width % lane_count; ++lane) set_lane(pivot_rows, lane, Complex());
    }
    const auto update = [&](Index r, Index count) {
      for (const auto& [from, to] : {std::pair(Index{0}, first), std::pair(after, cols_)})
        if (from < to)
          kernels().combine(
              {scratch[from].real, to - from, floats_a_block, width, 1, count, cols_, cols_},
              &block(r * lane_count, first), &block(r * lane_count, from));
    };
    if (blocks * cols_ < least_shared_update) {
      update(0, blocks);
    } else {
      parallel_blocks(blocks, 1 + least_shared_update / (2 * cols_), update);
    }
  }
}

void RowBlocks::add_product(const Lanes<float>* in, Lanes<float>* out) const {
  const auto combine = kernels().combine;
  for (Index row = 0; row < rows_ && cols_ > 0; row += lane_count)
    combine(
        {block(row, 0).real, std::min<Index>(lane_count, rows_ - row), 1, cols_, floats_a_block},
        in, out + row);
}

} // namespace monoscat
