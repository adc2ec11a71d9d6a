#include "result/imaged_pixels.hpp"

#include "experiment/interior.hpp"
#include "geometry/cells.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

Mask imaged_pixels(const std::vector<Measurement>& measurements, const Grid& pixels) {
  return imaged_part(experiments_of(measurements), pixels).cells_of(pixels);
}

/// With a row for each pixel, or empty.
template <class Images>
void fill(Images& images, const Cells& pixels, typename Images::Scalar value) {
  if (images.size() > 0) images(pixels, all).setConstant(value);
}

/// A Result or a Refinement.
template <class Found> void empty(Found& found, const Cells& pixels) {
  fill(found.image, pixels, 0);
  fill(found.absorption, pixels, 0);
  fill(found.conducting, pixels, false);
}

} // namespace

double imaged_radius(const std::vector<Measurement>& measurements, const Grid& pixels) {
  const Mask imaged = imaged_pixels(measurements, pixels);
  if (imaged.all()) return pixels.radius();
  double squared = 0;
  for (const Index pixel : nonzero_cells(imaged.cast<double>())) {
    double own = 0;
    for (int axis = 0; axis < pixels.dimension(); ++axis)
      own += square((as_real(pixels.position(pixel).at(axis)) + 0.5) * pixels.spacing(axis) -
                    pixels.extent(axis) / 2);
    squared = std::max(squared, own);
  }
  return std::sqrt(squared);
}

std::optional<std::string> keep_to_imaged_pixels(Result& result,
                                                 const std::vector<Measurement>& measurements,
                                                 const Grid& pixels) {
  const Cells outside =
      nonzero_cells((!imaged_pixels(measurements, pixels).array()).cast<double>());
  if (outside.empty()) return std::nullopt;
  empty(result, outside);
  fill(result.support, outside, false);
  if (result.refinement) {
    empty(*result.refinement, outside);
    fill(result.refinement->convex_image, outside, 0);
    fill(result.refinement->band_contrast, outside, 0);
    fill(result.refinement->density, outside, 1);
  }
  return message(outside.size(), " of the ", pixels.size(),
                 " pixels lie near the antennas or beyond them, and were not imaged");
}

} // namespace monoscat
