#include "fit/wide/symbol.hpp"

#include "runtime/parallel.hpp"

namespace monoscat {

// By Gauss and Jordan's elimination, in place.
Symbol Symbol::inverse() const {
  Symbol result = *this;
  for (Index pivot = 0; pivot < channels_; ++pivot) {
    const Eigen::ArrayXf reciprocal = result.entry(pivot, pivot).inverse();
    result.entry(pivot, pivot).setOnes();
    for (Index column = 0; column < channels_; ++column) result.entry(pivot, column) *= reciprocal;
    for (Index row = 0; row < channels_; ++row) {
      if (row == pivot) continue;
      const Eigen::ArrayXf factor = result.entry(row, pivot);
      result.entry(row, pivot).setZero();
      for (Index column = 0; column < channels_; ++column)
        result.entry(row, column) -= factor * result.entry(pivot, column);
    }
  }
  return result;
}

Planes Symbol::operator*(const Planes& modes) const {
  Planes result(modes.rows(), channels_);
  parallel_blocks(modes.rows(), cached_values, [&](Index first, Index count) {
    for (Index row = 0; row < channels_; ++row) {
      auto sum = result.col(row).segment(first, count).array();
      sum.setZero();
      for (Index column = 0; column < channels_; ++column)
        sum += entry(row, column).segment(first, count) *
               modes.col(column).segment(first, count).array();
    }
  });
  return result;
}

} // namespace monoscat
