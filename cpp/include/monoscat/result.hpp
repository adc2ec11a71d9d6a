// A bounded, edge-preserving fit of the full scattering model. Unlike the paper's method, it
// solves forward problems and can stop in a local minimum.
#pragma once

#include <cstdint>
#include <monoscat/doubt.hpp>
#include <monoscat/geometry/grid.hpp>
#include <monoscat/samples/measurement.hpp>
#include <optional>
#include <string>
#include <vector>

namespace monoscat {

struct RefineSettings {
  /// The contrast nearest to zero, with its sign. With 0, the data decide it and the signs.
  double q_min = 0;
  /// The contrast farthest from zero, with the same sign.
  std::optional<double> q_max;
  /// One value a pixel. Given, it is the only start, in place of the convex solution.
  std::optional<Vector> start;
  /// The contrast may have either sign. Only the magnitudes of q_min and q_max count then.
  bool both_signs = false;
  /// Whether the contrast has an imaginary part. By default the data decide.
  std::optional<bool> absorbing = std::nullopt;
  /// Im q and the metal of `start`, as in a Refinement. Each may be empty.
  Vector start_absorption = {};
  Mask start_conducting = {};
  /// In seconds. The search then ends with its best fit so far, and the doubt `time_limit_reached`.
  std::optional<double> time_limit = std::nullopt;
  /// Adds error bars, whose random draws the seed fixes. Neither changes the image or its doubts.
  bool uncertainty = false;
  std::uint64_t seed = 0;
};

/// A fit that was tried. The wording of its names may change.
struct Candidate {
  /// What the object was taken to be made of.
  std::string material;
  /// How the fit began.
  std::string start;
  /// As in a Refinement. NaN if the solver failed.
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
  /// Of each pixel's complex contrast, at the lowest wave number.
  Vector image_std;
  /// That each pixel belongs to the object.
  Vector support_probability;
  /// The relative L2 error of the contrast that nine results in ten stay below. With metal it also
  /// bounds 1 - IoU of that. It is 1 for an empty image.
  double error_bound = 1;
  /// Each is shaped like its value, and is empty where that is. They are NaN in metal.
  Matrix permittivity_std = {}, conductivity_std = {};
  Vector speed_std = {}, attenuation_std = {}, density_std = {};
};

struct Refinement {
  /// Re q at the lowest wave number; 0 in metal.
  Vector image;
  /// The solution of the convex program on the phase matrix; empty if there was no such stage.
  Vector convex_image;
  /// |model - data| / |data|, as the root mean square over the measurements.
  double misfit = 0;
  /// The misfit after each step that led to the image.
  Vector misfit_history;
  /// The misfit that the noise alone would leave.
  double expected_misfit = 0;
  /// False if the fit is in doubt. See `doubts`.
  bool converged = false;
  /// How many starts were fitted with the chosen material.
  int starts = 0;
  /// The texts of `doubts`.
  std::vector<std::string> warnings;
  std::vector<Doubt> doubts = {};
  /// From the lowest wave number up.
  std::vector<SampleFit> sample_fits = {};
  /// Im q. Empty for a lossless fit.
  Vector absorption = {};
  /// The pixels judged to be metal, with the inside that no wave reaches. Empty if there are none.
  Mask conducting = {};
  /// The chosen one, then the others by their scores. Any fits of an unknown factor come last.
  std::vector<Candidate> candidates = {};
  /// Those of the settings, or else as the data showed them.
  double q_min = 0;
  bool both_signs = false;
  /// The complex contrast, with a column for each measurement. Empty if it is the same for all.
  ComplexMatrix band_contrast = {};
  /// Relative to the host. Empty unless it was fitted.
  Vector density = {};
  /// Set if the settings ask for it, unless time ran out.
  std::optional<Uncertainty> uncertainty = std::nullopt;
};

/// Fits all `measurements` together. `far_field` feeds the convex stage; take it at the lowest
/// wave number. Its noise level should cover the error of any completion.
MONOSCAT_API Refinement refine(const std::vector<Measurement>& measurements,
                               const FarField& far_field, const Grid& grid,
                               const RefineSettings& settings, const Progress& progress = {});

} // namespace monoscat
