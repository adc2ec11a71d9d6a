#pragma once

#include "linalg/bundle.hpp"

#include <functional>
#include <vector>

namespace monoscat {

/// The matrix left right^T. Without columns it is zero, of any size.
struct LowRank {
  ComplexMatrix left, right;

  Index rank() const { return left.cols(); }
  LowRank block(const std::vector<Index>& rows, const std::vector<Index>& columns) const;

  /// Adds the matrix times `values` to `sum`.
  void add_product(const ComplexMatrix& values, ComplexMatrix& sum) const;
  template <class Real> void add_product(const Bundle<Real>& values, Bundle<Real>& sum) const {
    if (rank() == 0) return;
    ComplexMatrix columns = to_columns(sum, lane_count);
    add_product(to_columns(values, lane_count), columns);
    sum = to_bundle<Real>(columns);
  }
};

/// A symmetric matrix from a few of its columns, to this share of its largest entry. The method is
/// the adaptive cross approximation of M. Bebendorf, Numer. Math. 86 (2000) 565.
LowRank cross_approximation(Index size, const std::function<ComplexVector(Index)>& column,
                            double accuracy);

} // namespace monoscat
