// From a fit on a coarse grid to an image: outlines on a fine grid, then homogeneous bodies.
#pragma once

#include "fit/optimiser/gauss_newton.hpp"
#include "fit/problem/problem.hpp"
#include "geometry/sharpening.hpp"

#include <optional>

namespace monoscat {

struct Image {
  /// Re q on the pixels, and 0 in metal.
  Vector contrast;
  /// These two are empty if the law has no such channel.
  Vector absorption = {};
  Mask conducting = {};
  /// These two are as in a Refinement.
  ComplexMatrix band_contrast = {};
  Vector density = {};
};

struct FinishedFit {
  Fit fit;
  Image image;
  /// The squared misfit of the cells, before any bodies took their place.
  double squared_misfit;
  /// Whether the image is that of homogeneous bodies, and not of cells.
  bool of_bodies = false;
  /// See artefact_share.
  double artefacts = 0;
  /// The relative change of the image from the coarse grid to the fine one.
  double change = 0;
};

/// Up to this share, what look like artefacts may be ripples that a finer grid or bodies remove.
inline constexpr double curable_artefacts = 0.25;

/// Its channels share the outlines of the contrast, along the complex direction that prevails.
SharpImage sharpened(const Fit& fit);

/// `conducting` is empty if the law has no metal.
Image image_of(const Problem& problem, const Vector& unknowns, Mask conducting);
/// With the contrast of these unknowns on the pixels, and the metal of the fit.
Image image_of(const Problem& problem, const Fit& fit, const Vector& on_pixels);

/// A fit that is far from the data is left as it is.
FinishedFit finish(const Problem& problem, const Fit& coarse);
/// The image of the coarse fit itself, which takes no solve.
FinishedFit leave_unfinished(const Problem& problem, const Fit& coarse);

/// Turns the blobs of `fit` into bodies and fits those to the data, with contrasts from 1 to
/// the limit in magnitude. If they explain the data as well as the pixels did, extends the fit's
/// history and returns their image at the centres of the pixels. Metal is not read so. Their
/// squared misfit may be higher by `slack`.
std::optional<Vector> fit_bodies(const Misfit& data, Fit& fit, double slack = 0);

} // namespace monoscat
