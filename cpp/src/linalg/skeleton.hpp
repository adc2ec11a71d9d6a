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

} // namespace monoscat
