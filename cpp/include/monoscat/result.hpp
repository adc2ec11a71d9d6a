// What `reconstruct` gives. Images have one value a pixel.
#pragma once

#include <monoscat/linear/convex.hpp>
#include <monoscat/rig/rig.hpp>
#include <optional>
#include <string>
#include <vector>

namespace monoscat {

/// A fit that was tried. The wording of its names may change.
struct Candidate {
  /// What the object was taken to be made of.
  std::string material;
  /// How the fit began.
  std::string start;
  /// As in a Result. NaN if the solver failed.
  double misfit = 0;
  /// By which candidates are ranked: lower is better. Infinite if the fit was given up.
  double score = 0;
  double seconds = 0;
  /// "chosen", "fitted", "given up" or "failed"; or "ruled out" for a fit that may not be the
  /// result, whatever its score. Such a fit can be the reason for a doubt.
  std::string status;
};

/// Samples beside what a model makes of them, both indexed (receiver, source).
struct SampleFit {
  Complex k = 0;
  /// NaN where nothing was measured.
  ComplexMatrix data;
  ComplexMatrix model;
};

/// How far an image may be from the object, if the model is right. See docs/uncertainty.md. Each
/// deviation is the root mean square distance from the image's own value.
struct Uncertainty {
  /// The deviation of each pixel's complex contrast, at the lowest wave number.
  Vector image_std;
  /// The probability that each pixel belongs to the object.
  Vector support_probability;
  /// The relative L2 error of the contrast that nine results in ten stay below. With metal it also
  /// bounds 1 - IoU of that. It is 1 for an empty image.
  double error_bound = 1;
  /// Each is shaped like its value, and is empty where that is. They are NaN in metal.
  Matrix permittivity_std = {}, conductivity_std = {};
  Vector speed_std = {}, attenuation_std = {}, density_std = {};
};

/// What only the method `refined` gives.
struct Refinement {
  /// As in the settings, or else as the data showed them.
  double q_min = 0;
  bool both_signs = false;
  /// The complex contrast, with a column for each measurement. Empty if it is the same for all.
  ComplexMatrix band_contrast = {};
  /// Relative to the host. Empty unless it was fitted.
  Vector density = {};
  /// Set if the settings ask for it, unless time ran out.
  std::optional<Uncertainty> uncertainty = std::nullopt;

  /// False if the fit has a doubt of its own, beside those about the data.
  bool converged = false;
  /// The misfit after each step that led to the image.
  Vector misfit_history = {};
  /// The misfit that the noise alone would leave.
  double expected_misfit = 0;
  /// The chosen fit, then the others by their scores. Any fits of an unknown factor come last.
  std::vector<Candidate> candidates = {};
  /// How many starts were fitted with the chosen material.
  int starts = 0;
  /// The solution of the convex program on the phase matrix; empty if there was no such start.
  Vector convex_image = {};
};

/// What the one-way model has found of a sinogram.
struct MicroscopeFit {
  /// As in a Sinogram: fitted where the views show them, and otherwise as stated.
  double center = 0, distance = 0;
  /// The model's estimate of its own relative error for this object.
  double model_error = 0;
};

struct Result {
  // The picture.

  /// `reconstruct` always sets it.
  std::optional<Grid> grid = std::nullopt;
  /// Re q at the lowest wave number, and 0 in metal; or the method's indicator. For probe, the
  /// radii of probe.hpp.
  Vector image = {};
  Mask support = {};
  /// Im q. Empty unless `refined` found absorption.
  Vector absorption = {};
  /// The pixels judged to be metal, with the inside that no wave reaches. Empty if there are none.
  Mask conducting = {};
  /// The next four need a method that estimates the contrast, and data with a WaveKind. With a
  /// known object they are those of the flawed one. In metal the conductivity is infinite, and the
  /// others are NaN. These two are relative and in S/m, with a column for each measurement.
  Matrix permittivity = {}, conductivity = {};
  /// In m/s and in dB/cm/MHz.
  Vector speed = {}, attenuation = {};

  // How far to trust it.

  /// Reasons to distrust the image, and the texts of those alone. Show them to the user.
  std::vector<Doubt> doubts = {};
  std::vector<std::string> warnings = {};
  /// For people: findings and advice that are no reason for doubt.
  std::vector<std::string> notes = {};
  /// |model - data| / |data|, as the root mean square over the measurements. Unset for a method
  /// that does not estimate the contrast.
  std::optional<double> misfit = std::nullopt;
  /// What `misfit` compares, from the lowest wave number up. A linear method has the far field, or
  /// the phase matrix, with the weights of its directions. A sinogram has its scattered fields, and
  /// a camera those of its middle row.
  std::vector<SampleFit> sample_fits = {};

  // What the data showed of themselves. Lists run from the lowest wave number up.

  /// The host's wave numbers and the polarisation for which the image was made. They differ from
  /// the stated ones only if a doubt says so.
  std::vector<Complex> wave_numbers = {};
  Polarization polarization = Polarization::tm;
  /// The level that was used, at the lowest wave number. For the one-way model it is the root mean
  /// square of a pixel's noise.
  double noise_level = 0;
  /// The estimated noise as a share of the signal: the root mean square over the measurements.
  double relative_noise = 0;
  /// How well the far field fits the samples, where it was completed from them.
  std::optional<double> completion_misfit = std::nullopt;
  /// What each measurement was multiplied by. Empty if every factor was known.
  std::vector<Complex> factors = {};
  /// The antennas as they were fitted. Empty if they were not.
  std::vector<Rig> antennas = {};
  std::optional<MicroscopeFit> microscope = std::nullopt;

  // What only some methods give.

  std::optional<Refinement> refinement = std::nullopt;
  /// The solution of the paper's program for |q_min|, with V negated for negative contrast.
  std::optional<ConvexSolution> convex = std::nullopt;
  /// The monotonicity bounds, with the sign of q_min.
  Vector beta = {};
  /// The weight and the number of modes that were used.
  std::optional<double> alpha = std::nullopt;
  std::optional<Index> modes = std::nullopt;
  /// For probe: its radii with the pixels cut finer where that is quick, for guaranteed_region.
  /// The radii at the edge also stand for the disks that reach in from outside.
  Vector fine_radii = {};
};

} // namespace monoscat
