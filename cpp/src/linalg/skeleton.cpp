// The interpolative decomposition of H. Cheng, Z. Gimbutas, P.-G. Martinsson and V. Rokhlin, SIAM
// J. Sci. Comput. 26 (2005) 1389, by a Cholesky factorisation with pivots.
#include "linalg/skeleton.hpp"

#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"

#include <numeric>

namespace monoscat {

Skeleton skeleton_of(const ComplexMatrix& a, double accuracy) {
  const Index count = a.cols();
  Skeleton skeleton;
  std::vector<Index>& chosen = skeleton.columns;
  if (accuracy < finest_skeleton) {
    chosen.resize(count);
    std::iota(chosen.begin(), chosen.end(), 0);
    skeleton.mix.setIdentity(count, count);
    return skeleton;
  }
  ComplexMatrix gram = complex_gram(a), lower(count, count);
  const Vector sizes = gram.diagonal().real();
  Vector left = sizes;
  for (Index rank = 0, next = 0; rank < count; ++rank) {
    if (!(left.cwiseQuotient(sizes).maxCoeff(&next) > square(accuracy))) break;
    add_complex_product(gram.col(next), lower.leftCols(rank), lower.row(next).head(rank).adjoint(),
                        Form::plain, -1);
    lower.col(rank) = gram.col(next) / std::sqrt(left(next));
    left -= lower.col(rank).cwiseAbs2();
    left(next) = 0;
    chosen.push_back(next);
  }
  const ComplexMatrix upper = lower.leftCols(length(chosen)).adjoint();
  skeleton.mix = ComplexLu(upper(all, chosen).triangularView<Eigen::Upper>()).solve(upper);
  skeleton.mix(all, chosen).setIdentity();
  return skeleton;
}

} // namespace monoscat
