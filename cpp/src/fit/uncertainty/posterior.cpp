#include "fit/uncertainty/posterior.hpp"

#include "linalg/dense.hpp"
#include "linear/support.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"
#include "samples/random_errors.hpp"

#include <monoscat/linear/baselines.hpp>

namespace monoscat {
namespace {

/// The number of draws from the posterior that are held in memory at once.
constexpr Index draws_a_batch = 8;
/// Large and odd, so that neighbouring seeds share no draw.
constexpr std::uint64_t seed_stride = 0x9e3779b97f4a7c15;

Mask metal_of(const Image& image) {
  return image.conducting.size() > 0 ? image.conducting
                                     : Mask(Mask::Constant(image.contrast.size(), false));
}

} // namespace

Vector DrawSettings::normal(Index size, Index draw) const {
  const ComplexMatrix pairs = gaussian_matrix((size + 1) / 2, 1, seed + seed_stride * (draw + 1));
  return std::sqrt(2.0) * widening * interleaved(pairs).col(0).head(size);
}

void for_each_draw(const Posterior::Draws& draws, Index count,
                   const std::function<void(const Image&)>& visit) {
  for (Index first = 0; first < count; first += draws_a_batch) {
    std::vector<Image> batch(std::min(draws_a_batch, count - first));
    parallel_for(length(batch), [&](Index i) { batch[i] = draws.drawn(first + i); });
    std::for_each(batch.begin(), batch.end(), visit);
  }
}

ComplexVector contrast_of(const Image& image) {
  return complex_contrast(image.contrast, image.absorption);
}

Mask support_of(const Image& image, double q_min) {
  return material_support(image.contrast, image.absorption, image.conducting, image.density, q_min);
}

double error_of(const Image& image, const Image& truth) {
  const Mask found = metal_of(image), metal = metal_of(truth),
             either = found.array() || metal.array();
  const ComplexVector contrast = either.select(0, contrast_of(truth));
  const double size = contrast.norm();
  return std::max(1 - iou(found, metal),
                  size > 0 ? (either.select(0, contrast_of(image)) - contrast).norm() / size : 0);
}

} // namespace monoscat
