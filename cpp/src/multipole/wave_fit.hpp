// Samples fitted by outgoing waves, from which a far field follows on any directions.
#pragma once

#include "multipole/outgoing_waves.hpp"

#include <monoscat/multipole/completion.hpp>

namespace monoscat {

struct WaveFit {
  OutgoingWaves waves;
  SymmetricFit fit;
  /// Whether the fit leaves enough of the samples' degrees of freedom to show their noise.
  bool shows_noise;
  /// The radius of the caller's enclosure. That of the waves may be smaller.
  std::optional<double> given_radius = std::nullopt;

  /// Enough for the enclosure, if the phases refer to this point.
  Directions directions(const Vector& center) const;
  Completion completion(const Directions& directions) const;
};

enum class Accuracy : std::uint8_t {
  full,
  /// Faster past the lowest orders, and reaches higher ones. It shows the misfit and the noise as
  /// well as a full fit does, but fills gaps less exactly.
  rough,
  /// Faster still, and reaches the highest orders. It gives no completion.
  noise_only,
};

/// Whether the background offers the waves, and a fit of this accuracy takes so many.
bool can_fit_waves(const Measurement& data, const Enclosure& enclosure, Accuracy accuracy);
/// Whether the samples can be completed to a far field, to full accuracy.
inline bool can_complete(const Measurement& data, const Enclosure& enclosure) {
  return is_uniform(data) && can_fit_waves(data, enclosure, Accuracy::full);
}

/// The next wider waves to try in a search for the scatterer's size. Unset at the antennas, and at
/// the highest order that a rough fit of these samples takes.
std::optional<OutgoingWaves> widened(const Measurement& data, const OutgoingWaves& waves);

/// The fit of just these waves. `rest_of` is as in SymmetricProblem, and needs
/// Accuracy::noise_only.
WaveFit fit_waves_in(const Measurement& data, const OutgoingWaves& waves, Accuracy accuracy,
                     std::function<ComplexMatrix(const ComplexMatrix&)> rest_of = nullptr);
/// An enclosure that is so wide that its waves would pass through any errors is narrowed. Without
/// one, it is fit_waves_about the rig's centre.
WaveFit fit_waves(const Measurement& data, const std::optional<Enclosure>& enclosure,
                  Accuracy accuracy);
/// A rough fit in an enclosure that is widened while the fit gains by it.
WaveFit fit_waves_about(const Measurement& data, const Vector& center);

} // namespace monoscat
