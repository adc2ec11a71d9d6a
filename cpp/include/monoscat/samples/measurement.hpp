#pragma once

#include <memory>
#include <monoscat/samples/far_field.hpp>

namespace monoscat {

class KnownObject;

enum class Calibration : std::uint8_t {
  /// The antennas are as stated, with gains of 1.
  none,
  /// `calibrate_by_reference` has scaled each sample.
  reference,
  /// Each antenna's gain, position and pattern are to be fitted, as far as the data call for them.
  antennas,
};

/// The errors of some samples. `reconstruct` estimates each figure that is unset or 0.
struct Noise {
  /// As in FarField, for the far field that the samples are or become.
  std::optional<double> level = std::nullopt;
  /// The root mean square of the random error in a weighted sample.
  double per_sample = 0;
  /// The relative misfit that other errors may leave, such as those of the antennas.
  double systematic = 0;
  /// Whether all samples may be off by one complex factor near 1. `reconstruct` also allows that
  /// for samples that no scatterer fits closely.
  bool inexact_gain = false;
};

/// How the scattered field was got from what the receivers heard. The functions of reference.hpp
/// fill it in.
struct Recording {
  /// What was subtracted from the total fields, as it was recorded. It may be empty.
  ComplexMatrix reference = {};
  /// If false, the reference is the direct wave of the stated antennas.
  bool reference_measured = true;
  Calibration calibration = Calibration::none;
  /// For Calibration::antennas: a known object, and its samples less the same reference.
  std::shared_ptr<const KnownObject> calibrator = nullptr;
  ComplexMatrix calibrator_values = {};
};

/// What the caller vouches for. `reconstruct` tests the rest, and corrects it where the data
/// decide. What is vouched for is never changed, but it is doubted if the data contradict it.
struct Certainty {
  /// The time factor is exp(-i omega t).
  bool time_factor = false;
  /// The polarisation is as stated. Otherwise 2D data may turn out to be TE.
  bool polarization = false;
  /// The samples are thought to have their true scale. Otherwise they all lack one complex factor,
  /// of any size.
  bool factor = true;
  /// No sample is bad. Otherwise exact zeros, spikes and faulty channels are left out.
  bool every_sample = false;
  /// The samples' sign and scale are right, even if another factor would suit them better.
  bool scale = false;
  /// The rows and the columns belong to the ports in their stated order.
  bool order = false;
  /// Recording::calibration was chosen, even if it is `none`.
  bool calibration = false;
  /// Whether every body has the density of the host. Unset, sound is taken to meet other densities,
  /// and waves of no stated kind only if that explains them clearly better.
  std::optional<bool> equal_density = std::nullopt;
  /// The rig is known to leave errors with a structure, so those draw no doubt.
  bool rig_errors = false;
};

/// An experiment with its samples of the scattered field.
struct Measurement : Experiment {
  /// values(receiver, source); NaN where nothing was measured. Exact zeros count as that too.
  ComplexMatrix values = {};
  Noise noise = {};
  Recording recording = {};
  Certainty certain = {};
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
