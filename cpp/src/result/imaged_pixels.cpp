#include "result/imaged_pixels.hpp"

#include "experiment/enclosure.hpp"
#include "experiment/interior.hpp"
#include "geometry/cells.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"
#include "samples/samples.hpp"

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

} // namespace

double imaged_radius(const std::vector<Measurement>& measurements, const Grid& pixels) {
  const Mask imaged = imaged_pixels(measurements, pixels);
  if (imaged.all()) return pixels.radius();
  const Matrix centers = centers_of(pixels, nonzero_cells(imaged.cast<double>()));
  return (centers.rowwise() - enclosure_of(pixels).center.transpose()).rowwise().norm().maxCoeff();
}

std::optional<std::string> keep_to_imaged_pixels(Result& result,
                                                 const std::vector<Measurement>& measurements,
                                                 const Grid& pixels) {
  const Cells outside =
      nonzero_cells((!imaged_pixels(measurements, pixels).array()).cast<double>());
  if (outside.empty()) return std::nullopt;
  fill(result.image, outside, 0);
  fill(result.absorption, outside, 0);
  fill(result.conducting, outside, false);
  fill(result.support, outside, false);
  if (result.refinement) {
    fill(result.refinement->convex_image, outside, 0);
    fill(result.refinement->band_contrast, outside, 0);
    fill(result.refinement->density, outside, 1);
  }
  return message(outside.size(), " of the ", pixels.size(),
                 " pixels lie near the antennas or beyond them, and were not imaged");
}

} // namespace monoscat
