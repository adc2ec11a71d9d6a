#include "experiment/patterns.hpp"

#include "runtime/numbers.hpp"

namespace monoscat {

ComplexVector pattern_of(const Ports& antennas, Index antenna) {
  if (!has_patterns(antennas)) return ComplexVector::Ones(1);
  return antennas.patterns.row(antenna);
}

ComplexMatrix patterns_to_order(const Ports& antennas, Index highest) {
  ComplexMatrix patterns = ComplexMatrix::Zero(antennas.count(), 2 * highest + 1);
  if (has_patterns(antennas)) {
    const Index own = antennas.patterns.cols() / 2, kept = std::min(own, highest);
    patterns.middleCols(highest - kept, 2 * kept + 1) =
        antennas.patterns.middleCols(own - kept, 2 * kept + 1);
  } else {
    patterns.col(highest).setOnes();
  }
  return patterns;
}

ComplexVector shaped(const ComplexVector& pattern, const ComplexVector& orders) {
  ComplexVector result(orders.size() - pattern.size() + 1);
  for (Index m = 0; m < result.size(); ++m)
    result(m) = pattern.cwiseProduct(orders.segment(m, pattern.size())).sum();
  return result;
}

ComplexVector facing(ComplexVector pattern) {
  for (Index i = (highest_order(pattern) + 1) % 2; i < pattern.size(); i += 2) pattern(i) *= -1;
  return pattern;
}

Complex slope_along(Complex direction, Complex k, const ComplexVector& orders) {
  const Index middle = highest_order(orders);
  return imaginary_unit * k / 2.0 *
         (std::conj(direction) * orders(middle + 1) + direction * orders(middle - 1));
}

} // namespace monoscat
