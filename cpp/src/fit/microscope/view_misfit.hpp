// How far a modelled view is from the recorded one, once its own gain has been fitted.
#pragma once

#include "runtime/numbers.hpp"
#include "samples/holograms.hpp"

namespace monoscat {

/// Real microscopes leave this share of the signal unexplained, by aberrations and motion.
inline constexpr double instrument_misfit = 0.06;

/// Sums over pixels, in which one view or all of them compare.
struct ViewMisfit {
  double pixels = 0;
  /// The squared residual, and the squared scattered field.
  double squares = 0, signal = 0;
  /// Two estimates of the squared noise: from the residual's finest detail, and from its border.
  double white = 0, background = 0;

  ViewMisfit operator+(const ViewMisfit& other) const {
    return {pixels + other.pixels, squares + other.squares, signal + other.signal,
            white + other.white, background + other.background};
  }
  /// A sum of squares as a share of the scattered field, in the root.
  double relative(double sum) const { return signal > 0 ? std::sqrt(sum / signal) : 0; }
  double misfit() const { return relative(squares); }
  /// The part of the misfit that is no white noise.
  double structured() const { return relative(std::max(squares - white, 0.0)); }
  double noise() const { return relative(std::max(white, background)); }
  /// The part of a pixel's squared residual that is surely noise, which every fit leaves alike. It
  /// is 0 for slight noise.
  double common_noise() const;
  /// The squared residual without that part.
  double telling_squares() const { return squares - pixels * common_noise(); }
};

/// The first misfit over the second, without their common noise, which would hide the difference.
/// Their pixels must have the same size.
double misfit_ratio(const ViewMisfit& first, const ViewMisfit& second);

struct ViewComparison {
  ViewMisfit sums;
  /// The gradient of half the cost, by the scattered field.
  SingleMatrix residual;
  /// The factor that takes the view's gain off.
  Complex correction;
};

struct ViewWeighing {
  bool fits_gain = true;
  /// A residual past this costs only in proportion, after P. Huber, Ann. Math. Stat. 35 (1964) 73.
  double outlying = infinity;
};

ViewComparison compare_view(const Holograms& data, Index view, const SingleMatrix& scattered,
                            const ViewWeighing& how);

} // namespace monoscat
