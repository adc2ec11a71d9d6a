#include "linalg/low_rank.hpp"

#include "linalg/dense.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The approximation ends when it matches this many successive rows, from all over the matrix.
constexpr int confirming_rows = 8;

} // namespace

LowRank LowRank::block(const std::vector<Index>& rows, const std::vector<Index>& columns) const {
  return rank() == 0 ? LowRank() : LowRank{left(rows, all), right(columns, all)};
}

void LowRank::add_product(const ComplexMatrix& values, ComplexMatrix& sum) const {
  if (rank() > 0)
    add_complex_product(sum, left,
                        complex_product(right, values.conjugate(), Form::adjoint_left).conjugate());
}

LowRank cross_approximation(Index size, const std::function<ComplexVector(Index)>& column,
                            double accuracy) {
  LowRank found{ComplexMatrix(size, 0), ComplexMatrix(size, 0)};
  auto& [left, right] = found;
  double largest = 0, probe = 0;
  Index row = 0;
  for (int matched = 0; matched < confirming_rows && found.rank() < size;) {
    const ComplexVector across = column(row) - right.lazyProduct(left.row(row).transpose());
    Index pivot = 0;
    const double error = across.cwiseAbs().maxCoeff(&pivot);
    largest = std::max(largest, error);
    if (error <= std::max(accuracy, 100 * epsilon) * largest) {
      ++matched;
      // Steps of the golden ratio spread over the rows of any grid.
      probe = std::fmod(probe + (std::sqrt(5.0) - 1) / 2, 1);
      row = static_cast<Index>(probe * as_real(size));
      continue;
    }
    matched = 0;
    ComplexVector down = column(pivot) - left.lazyProduct(right.row(pivot).transpose());
    const Index rank = found.rank();
    require_memory(4.0 * sizeof(Complex) * as_real(size * (rank + 1)), "the reflected field",
                   "use a smaller region, or one farther from what reflects");
    for (ComplexMatrix* factor : {&left, &right}) factor->conservativeResize(size, rank + 1);
    left.col(rank) = down;
    right.col(rank) = across / across(pivot);
    down(row) = 0;
    down.cwiseAbs().maxCoeff(&row);
  }
  return found;
}

} // namespace monoscat
