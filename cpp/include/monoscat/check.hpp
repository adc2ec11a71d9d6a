// What the data say about themselves, before any image is made.
#pragma once

#include <monoscat/doubt.hpp>
#include <monoscat/geometry/grid.hpp>
#include <monoscat/rig/rig.hpp>
#include <monoscat/samples/sinogram.hpp>
#include <vector>

namespace monoscat {

struct CheckSettings {
  /// Near fields and incomplete data are completed on its region, if there is one.
  std::optional<Grid> grid = std::nullopt;
  /// The sign of the contrast. It tells conjugated data from a flipped sign.
  double sign = 1;
};

struct CheckReport {
  /// The data as a complete far field, with their own noise level or else the estimate. See
  /// Completion for a lossy host.
  FarField far_field;
  /// The number of samples that were not measured. Exact zeros count among them.
  Index missing = 0;
  /// Relative to |F|_2. For completed data, the misfit of the reciprocal fit. Unset if the
  /// directions lack their opposites.
  std::optional<double> reciprocity_defect = std::nullopt;
  /// Relative to |F|_2. It is 0 in a lossy host, where there is no such identity, and for samples
  /// whose factor is unknown.
  double unitarity_defect = 0;
  /// Unset for a complete far field.
  std::optional<double> completion_misfit = std::nullopt;
  double estimated_noise_level = 0;
  /// The estimated radius of the ball about the origin that holds the scatterer.
  double radius = 0;
  Index required_directions = 0;
  bool enough_directions = true;
  std::vector<Doubt> doubts = {};
  /// The samples that were left out, by receiver and source. The figures above are of the others.
  MaskMatrix bad_samples = {};
  /// A square or cube that holds the scatterer, about the centre of the given region or of the rig.
  std::vector<double> region = {};
  /// As they were fitted, for Calibration::antennas. The figures above are of the calibrated
  /// samples.
  std::optional<Rig> antennas = std::nullopt;
  /// For people: findings that are no reason for doubt.
  std::vector<std::string> notes = {};
  /// The estimated noise, as a share of the samples' norm.
  double relative_noise = 0;
};

/// Defects, noise, the scatterer's radius, and likely mistakes with their cures.
MONOSCAT_API CheckReport check(const Measurement& data, const CheckSettings& settings = {},
                               const Progress& progress = {});

struct SinogramReport {
  /// The number of pixels that were not measured. Exact zeros count among them.
  Index missing = 0;
  /// The root mean square of a pixel's white noise; and that over the scattered field's.
  double noise = 0, relative_noise = 0;
  /// A box around the object, as in a Grid.
  std::vector<double> region = {};
  /// Whether the views show the object from enough sides.
  bool enough_directions = true;
  std::vector<Doubt> doubts = {};
  std::vector<std::string> notes = {};
};

/// The noise, the object's box and likely mistakes, from quick, coarse images. Only the sign of the
/// settings counts.
MONOSCAT_API SinogramReport check_sinogram(const Sinogram& data, const CheckSettings& settings = {},
                                           const Progress& progress = {});

} // namespace monoscat
