// The dense matrices of a sparse elimination, in single precision.
#pragma once

#include "linalg/bundle.hpp"

namespace monoscat {

/// A matrix whose rows are the lanes: eight rows at a time, and those column by column.
class RowBlocks {
public:
  RowBlocks() = default;
  /// Filled with zeros.
  RowBlocks(Index rows, Index cols)
      : rows_(rows), cols_(cols), values_(bundles_for(rows) * cols, Lanes<float>{}) {}

  std::complex<float> at(Index row, Index column) const {
    return lane_of(block(row, column), row % lane_count);
  }
  void set(Index row, Index column, std::complex<float> value) {
    set_lane(block(row, column), row % lane_count, value);
  }
  /// Adds the last rows and columns of another square matrix, at these places.
  void add_corner(const RowBlocks& other, const std::vector<int>& places);
  /// The first rows, in a range of columns.
  RowBlocks part(Index rows, Index first_column, Index cols) const;

  /// Gauss-Jordan elimination of the first unknowns: [A B; C D] becomes [X, X B; -C X, D - C X B]
  /// with X = A^-1. It first exchanges rows of A and B as needed, and their labels with them.
  void sweep(std::vector<int>& labels);

  /// out += this in, for eight vectors.
  void add_product(const Lanes<float>* in, Lanes<float>* out) const;

private:
  Lanes<float>& block(Index row, Index column) {
    return values_[static_cast<std::size_t>(row) / lane_count * cols_ + column];
  }
  const Lanes<float>& block(Index row, Index column) const {
    return values_[static_cast<std::size_t>(row) / lane_count * cols_ + column];
  }
  void choose_pivot(Index column, std::vector<int>& labels);
  void sweep_panel(Index first, Index width, std::vector<int>& labels, Bundle<float>& scratch);

  Index rows_ = 0, cols_ = 0;
  Bundle<float> values_;
};

} // namespace monoscat
