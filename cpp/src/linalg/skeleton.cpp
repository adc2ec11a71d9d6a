// The interpolative decomposition of H. Cheng, Z. Gimbutas, P.-G. Martinsson and V. Rokhlin, SIAM
// J. Sci. Comput. 26 (2005) 1389, by a Cholesky factorisation with pivots.
#include "linalg/skeleton.hpp"

#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"

#include <numeric>

namespace monoscat {

PivotedRoot pivoted_root(ComplexMatrix gram, double accuracy) {
  const Index count = gram.cols();
  PivotedRoot root{{}, ComplexMatrix(count, count)};
  ComplexMatrix& lower = root.lower;
  const Vector sizes = gram.diagonal().real();
  Vector left = sizes;
  for (Index rank = 0, next = 0; rank < count; ++rank) {
    if (!(left.cwiseQuotient(sizes).maxCoeff(&next) > square(accuracy))) break;
    add_complex_product(gram.col(next), lower.leftCols(rank), lower.row(next).head(rank).adjoint(),
                        Form::plain, -1);
    lower.col(rank) = gram.col(next) / std::sqrt(left(next));
    left -= lower.col(rank).cwiseAbs2();
    left(next) = 0;
    root.pivots.push_back(next);
  }
  lower.conservativeResize(count, length(root.pivots));
  return root;
}

Skeleton skeleton_of(const PivotedRoot& root) {
  const ComplexMatrix upper = root.lower.adjoint();
  Skeleton skeleton{root.pivots,
                    ComplexLu(upper(all, root.pivots).triangularView<Eigen::Upper>()).solve(upper)};
  skeleton.mix(all, root.pivots).setIdentity();
  return skeleton;
}

Skeleton skeleton_of(const ComplexMatrix& a, double accuracy) {
  if (accuracy >= finest_skeleton) return skeleton_of(pivoted_root(complex_gram(a), accuracy));
  Skeleton whole{std::vector<Index>(a.cols()), ComplexMatrix::Identity(a.cols(), a.cols())};
  std::iota(whole.columns.begin(), whole.columns.end(), 0);
  return whole;
}

} // namespace monoscat
