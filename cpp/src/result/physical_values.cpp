#include "result/physical_values.hpp"

#include "linear/support.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// A permittivity that is less than this below 1 stands at that limit.
constexpr double rounding = 1e-6;

Filling known_on(const Grid& pixels, const KnownModel* known, const Measurement& data) {
  if (known == nullptr) return {ComplexVector::Zero(pixels.size())};
  return known->filling(pixels, data);
}

} // namespace

PhysicalScale::PhysicalScale(const std::vector<Measurement>& measurements, const Grid& pixels,
                             const KnownModel* known)
    : kind_(measurements.front().wave_kind) {
  for (const Measurement& data : measurements)
    if (data.wave_kind != kind_) kind_ = WaveKind::unspecified;
  if (kind_ == WaveKind::unspecified) return;
  for (Index set = 0; set < (kind_ == WaveKind::sound ? 1 : length(measurements)); ++set)
    media_.emplace_back(host_of(measurements[set]), known_on(pixels, known, measurements[set]));
}

PhysicalScale::Values PhysicalScale::values_of(const ComplexVector& contrast,
                                               const ComplexMatrix& band_contrast,
                                               const Mask& conducting) const {
  const bool sound = kind_ == WaveKind::sound;
  Matrix real(contrast.size(), length(media_)), loss(real.rows(), real.cols());
  for (Index set = 0; set < real.cols(); ++set) {
    const auto& [host, before] = media_[set];
    const ComplexVector whole =
        before.contrast + (band_contrast.size() > 0 ? band_contrast.col(set) : contrast);
    for (Index pixel = 0; pixel < whole.size(); ++pixel) {
      const Complex q(std::max(whole(pixel).real(), lowest_contrast), whole(pixel).imag());
      const double value = sound ? host.speed(q) : host.permittivity(q).real();
      real(pixel, set) = !sound && value > 1 - rounding ? std::max(value, 1.0) : value;
      loss(pixel, set) = std::max(sound ? host.attenuation(q) : host.conductivity(q), 0.0);
      if ((conducting.size() > 0 && conducting(pixel)) ||
          (before.metal.size() > 0 && before.metal(pixel) > 0.5)) {
        real(pixel, set) = std::nan("");
        loss(pixel, set) = sound ? std::nan("") : infinity;
      }
    }
  }
  return {real, loss};
}

void add_physical_values(Result& result, const std::vector<Measurement>& measurements,
                         const Grid& pixels, const KnownModel* known) {
  const PhysicalScale scale(measurements, pixels, known);
  const auto [real, loss] = scale.values_of(
      complex_contrast(result.image, result.absorption),
      result.refinement ? result.refinement->band_contrast : ComplexMatrix(), result.conducting);
  if (scale.kind() == WaveKind::sound) {
    result.speed = real;
    result.attenuation = loss;
  } else if (scale.kind() != WaveKind::unspecified) {
    result.permittivity = real;
    result.conductivity = loss;
  }
}

void keep_possible(Image& image, double q_min, const std::vector<Measurement>& measurements,
                   const Grid& pixels, const KnownModel* known) {
  ComplexMatrix& band = image.band_contrast;
  ComplexVector contrast = complex_contrast(image.contrast, image.absorption);
  const bool absorbs = image.absorption.size() > 0;
  for (Index set = length(measurements) - 1; set >= 0; --set) {
    const Host host = host_of(measurements[set]);
    // An object's own fit has heeded that limit, and a q_min far beyond it overrules it.
    std::optional<Host::HalfPlane> floor = known != nullptr ? host.above_vacuum() : std::nullopt;
    if (floor && host.permittivity(known->highest_contrast + q_min / 2).real() < 1) floor.reset();
    const ComplexVector before = known_on(pixels, known, measurements[set]).contrast;
    if (band.size() > 0) contrast = band.col(set);
    for (const Index pixel : nonzero_cells(contrast.cwiseAbs())) {
      const Complex whole = before(pixel) + contrast(pixel),
                    raised = floor ? moved_into(*floor, whole) : whole,
                    possible = absorbs ? moved_into(host.passive(), raised) : raised;
      contrast(pixel) += possible - whole;
    }
    if (band.size() > 0) band.col(set) = contrast;
  }
  image.contrast = contrast.real();
  if (absorbs) image.absorption = contrast.imag();
}

} // namespace monoscat
