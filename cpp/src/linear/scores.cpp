#include "runtime/require.hpp"

#include <monoscat/linear/baselines.hpp>

namespace monoscat {

double iou(const Mask& support, const Mask& truth) {
  require(support.size() == truth.size(), "the support has ", support.size(),
          " pixels and the truth ", truth.size());
  const Index either = (support.array() || truth.array()).count();
  return either == 0 ? 1 : as_real((support.array() && truth.array()).count()) / as_real(either);
}

double relative_error(const Vector& image, const Vector& truth) {
  require_image(truth, image.size(), "the truth");
  require(truth.norm() > 0, "a relative error needs a truth that is not all zero");
  return (image - truth).norm() / truth.norm();
}

} // namespace monoscat
