// How samples differ from those of a known object.
#pragma once

#include "examine/examine.hpp"
#include "forward/known/known_model.hpp"
#include "rig/drift.hpp"

namespace monoscat {

struct Change {
  /// The data less the baseline, with the errors of that difference.
  Measurement difference;
  /// Whether those errors are too small to explain it.
  bool significant = false;
  /// Its spectral norm over that of the known object's samples.
  double share = 0;
  /// How far a measured baseline is from the known object's samples, beyond the noise. Unset if the
  /// baseline was simulated.
  std::optional<double> mismatch = std::nullopt;
  /// What data and baseline were multiplied by, if their factor was unknown.
  Complex factor = 1;
  /// S_0^H (F - F_0), which is to the change what F is to an object in free space. Its noise level
  /// covers the error of a simulated baseline. Unset unless directions were given.
  std::optional<FarField> relative = std::nullopt;
  std::optional<double> completion_misfit = std::nullopt;
  /// The drift of the gains since a measured baseline. It has been taken out of the difference.
  std::optional<Drift> drift = std::nullopt;
  /// A gain that all channels may have had, if no drift was found. It is still in the difference.
  std::optional<Drift> common_gain = std::nullopt;
  /// The common gain as the balance of energy shows it. It is taken out of `relative` alone.
  Complex balancing_gain = 1;
  /// It says which samples of a measured baseline were left out.
  std::optional<Doubt> doubt_of_baseline = std::nullopt;
};

/// Whether the linear methods can image a change of this object in such waves.
inline bool is_linear(const Experiment& experiment, const KnownModel& known) {
  return experiment.polarization == Polarization::tm && experiment.k.imag() == 0 &&
         !known.has_density;
}

/// One for each measurement. Baselines that were not measured are simulated. `box` holds the known
/// object and the region.
std::vector<Change> find_changes(const KnownModel& known, const Examined& examined,
                                 const Grid& box);

} // namespace monoscat
