#pragma once

#include <monoscat/types.hpp>
#include <vector>

namespace monoscat {

/// A few columns of a matrix a that give the others: a is near a(all, columns) mix.
struct Skeleton {
  std::vector<Index> columns;
  ComplexMatrix mix;
};

/// Each column is matched to this relative accuracy. Below `finest_skeleton`, the Gram matrix
/// cannot tell, and none is left out.
Skeleton skeleton_of(const ComplexMatrix& a, double accuracy);
inline constexpr double finest_skeleton = 1e-7;

/// The Gram matrix a^H a is near lower lower^H, whose rows at the pivots are triangular.
struct PivotedRoot {
  std::vector<Index> pivots;
  ComplexMatrix lower;
};

/// The same in two steps, where only the Gram matrix is at hand.
PivotedRoot pivoted_root(ComplexMatrix gram, double accuracy);
Skeleton skeleton_of(const PivotedRoot& root);

} // namespace monoscat
