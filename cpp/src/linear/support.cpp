// N. Otsu, IEEE Trans. Syst. Man Cybern. 9 (1979) 62.
#include "runtime/require.hpp"

#include <monoscat/linear/baselines.hpp>

namespace monoscat {
namespace {

/// Where the upper class starts in sorted[first...], by the greatest variance between the classes.
Index otsu_split(const Vector& sorted, Index first) {
  const Index count = sorted.size() - first;
  const double mean = sorted.tail(count).mean();
  double below = 0, best = 0;
  Index split = first;
  for (Index i = 1; i < count; ++i) {
    below += sorted(first + i - 1) - mean;
    const double separation = square(below) / (as_real(i) * as_real(count - i));
    if (separation > best && sorted(first + i) > sorted(first + i - 1)) {
      best = separation;
      split = first + i;
    }
  }
  return split;
}

} // namespace

Mask indicator_support(const Vector& indicator) {
  require(indicator.size() > 0 && indicator.allFinite(), "an indicator needs finite values");
  Vector sorted = indicator;
  std::sort(sorted.begin(), sorted.end());
  const Index split = otsu_split(sorted, otsu_split(sorted, 0));
  if (split == 0) return Mask::Constant(indicator.size(), false);
  return indicator.array() >= sorted(split);
}

} // namespace monoscat
