// The one number by which fits are ranked, whatever their material. Lower is better.
#pragma once

#include "fit/problem/problem.hpp"

namespace monoscat {

/// In points. One point is a significant fall of the misfit, or half the variation.
struct Score {
  /// The whitened misfit, beyond what the errors of the rig may leave.
  double misfit;
  /// For the image's variation and its artefacts.
  double prior;
  /// For the freedom of the hypothesis.
  double price;

  double total() const { return misfit + prior + price; }
};

double misfit_points(const ErrorModel& errors, double squared_misfit);
/// The points for the variation of a fit that explains its data, before any for artefacts.
double variation_points(const Problem& problem, const Fit& fit);
/// What any other fit pays instead, since a simple image that misses the data shows nothing.
inline constexpr double unexplained_points = 16;

/// The relative distance of two fits' images, at the resolution of the first.
double distance(const Fit& first, const Fit& second);

} // namespace monoscat
