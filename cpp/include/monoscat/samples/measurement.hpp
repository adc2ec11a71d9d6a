#pragma once

#include <memory>
#include <monoscat/samples/far_field.hpp>

namespace monoscat {

class KnownObject;

/// The sources or the receivers of an experiment.
struct Antennas {
  /// Far: unit plane waves or far-field samples. Near: the fundamental solution, or field values.
  bool far = true;
  /// One row each. Far: the direction of propagation or observation. Near: the position.
  Matrix coordinates;
  /// A sample's squared error counts with its two antennas' weights. Empty means all ones.
  Vector weights;
  /// For near antennas in 2D, one row each: the Fourier coefficients, of orders -M to M, of the
  /// factor on a line source's far field at each angle. Empty means line sources.
  ComplexMatrix patterns = {};
};

enum class Calibration : std::uint8_t {
  /// The antennas are as stated, with gains of 1.
  none,
  /// `calibrate_by_reference` has scaled each sample.
  reference,
  /// Each antenna's gain, position and pattern are to be fitted, as far as the data call for them.
  antennas,
};

enum class WaveKind : std::uint8_t { unspecified, electromagnetic, sound };

/// Scattered-field samples at one wave number, as they were taken.
struct Measurement {
  double k = 0;
  Antennas sources;
  Antennas receivers;
  /// values(receiver, source); NaN where nothing was measured. Exact zeros count as that too.
  ComplexMatrix values;
  /// The root mean square of the random error in a weighted sample. Where it is 0, `reconstruct`
  /// estimates it; `refine` takes it as it is.
  double sample_noise = 0;
  /// If false, the refinement lets all samples be off by one complex factor near 1. `reconstruct`
  /// also does so for samples that no scatterer fits closely.
  bool calibrated = true;
  /// As in FarField, for the far field that the samples are or become. Unset means unknown.
  std::optional<double> noise_level = std::nullopt;
  /// The relative misfit that errors beyond the noise may leave, such as those of the antennas. The
  /// refinement passes a fit within it. Where it is 0, `reconstruct` estimates it.
  double systematic_error = 0;
  /// Whether the time factor is certain to be exp(-i omega t), so that the data need not confirm
  /// it.
  bool convention_known = false;
  /// Im k, which is positive in a lossy host. Such a host has no far field, so the receivers must
  /// be near. Contrasts are relative to it.
  double attenuation = 0;
  Polarization polarization = Polarization::tm;
  /// Unless this is set, the refinement says if 2D data taken for TM do better as TE.
  bool polarization_known = false;
  /// If false, all samples lack one complex factor, of any size. `reconstruct` fits it.
  bool factor_known = true;
  /// Unless this is set, `check` and `reconstruct` leave out exact zeros, spikes and faulty
  /// channels.
  bool keep_bad_samples = false;
  /// What was subtracted from the total fields, as it was recorded. It may be empty.
  ComplexMatrix reference = {};
  /// If false, that is the direct wave of the stated antennas.
  bool reference_measured = true;
  Calibration calibration = Calibration::none;
  /// For Calibration::antennas: a known object, and its samples less the same reference.
  std::shared_ptr<const KnownObject> calibrator = nullptr;
  ComplexMatrix calibrator_values = {};
  /// With these two, and lengths in metres, k gives the host's permittivity or speed. `refined`
  /// then tries physical laws, and a result has physical values. The frequency is in Hz.
  WaveKind wave_kind = WaveKind::unspecified;
  double frequency = 0;
  /// If false, the samples come from a detector whose distance may be a little off. `refined` fits
  /// that in a wide region.
  bool focus_known = true;
  /// Reasons to distrust the samples, such as a simulation's. `reconstruct` passes them on.
  std::vector<Doubt> doubts = {};
};

/// The samples of a far field, taking its noise to be independent from sample to sample.
MONOSCAT_API Measurement to_measurement(const FarField& data);

/// Adds independent Gaussian errors whose norm is this share of the samples'. The noise figures of
/// the result are unknown, as those of a real measurement are.
MONOSCAT_API Measurement with_relative_noise(Measurement data, double share,
                                             std::uint64_t seed = 0);

} // namespace monoscat
