// What is known of an image before any data: the limits of its channels, and that its bodies have a
// contrast of at least q_min. The penalty that favours simple images is in variation.hpp.
#pragma once

#include "experiment/interior.hpp"
#include "fit/problem/channels.hpp"
#include "fit/problem/material_law.hpp"

namespace monoscat {

/// The bounds on the values of one channel.
struct Limits {
  double lower, upper;

  bool both_signs() const { return lower < 0; }
  /// The largest magnitude that a value of this sign may have.
  double reach(double sign) const { return sign < 0 ? -lower : upper; }
};

/// The values that Re q may take.
struct ContrastRange {
  /// Throws InputError unless q_max lies beyond q_min. If the contrast is added to an object,
  /// `highest_present` is the highest contrast of that.
  ContrastRange(double q_min, std::optional<double> q_max, bool both_signs = false,
                double highest_present = 0);

  /// Positive where both signs are allowed.
  double q_min;
  /// In units of q_min.
  Limits limits;
  double present;
  /// Whether these are our own guess, and no knowledge.
  bool guessed = false;
};

/// The values x of a cell's channels must have rates.x >= least. The rates have the norm 1.
struct Restriction {
  Vector rates;
  double least;
};

struct Prior {
  /// With `less_loss`, a body may absorb less than the host or the object that it replaces.
  Prior(const MaterialLaw& law, const ContrastRange& range, bool less_loss);

  /// Keeps the contrast of a linear law in this half-plane, at the wave number k.
  void confine(const MaterialLaw& law, Complex k, const Host::HalfPlane& half);

  /// With no channel above this contrast, unless q_min is.
  Prior capped(double contrast) const;
  Vector clamp(Vector x) const;
  /// The entries of an image that may be other than zero.
  Mask feasible(const Grid& grid, const Vector& x) const;
  /// How fast the objective falls at most as each empty cell fills, in any channel.
  Vector steepest_descent(const Vector& negative_gradient) const;

  /// The contrast that a value of 1 stands for. It also sizes the model's cells.
  double q_min;
  /// The channels of the law, and the limits of each.
  std::vector<Ingredient> channels;
  std::vector<Limits> limits;
  /// The limits that join several channels.
  std::vector<Restriction> restrictions;
  /// Whether the bodies may be many times stronger than q_min, which is only a guess.
  bool guessed;
  /// Whether values between 0 and q_min are penalised.
  bool keeps_gap = true;
  /// The channel of metal, if it may grow only from its walls. Faint metal anywhere in a dielectric
  /// would pass for a negative contrast.
  std::optional<Index> walled_channel;
  /// Outside it, the image is zero.
  Interior interior = {};
};

} // namespace monoscat
