// From a start to an image: the frequencies in turn on coarse grids, then outlines, then bodies.
#pragma once

#include "inverse/refine/gauss_newton.hpp"

namespace monoscat {

/// The range of the contrast.
struct ContrastRange {
  /// Throws InputError unless q_max lies beyond q_min.
  ContrastRange(double q_min, std::optional<double> q_max, bool both_signs = false);

  /// Positive where both signs are allowed.
  double q_min;
  Limits limits;
};

/// Throws InputError if a fit of these measurements would pass a size limit.
void require_search_fits(const std::vector<Measurement>& measurements, const Grid& pixels,
                         double q_min);

class Search {
public:
  Search(std::vector<Measurement> measurements, Grid pixels, ContrastRange range,
         ModelFactory make_model);

  /// That of a start.
  Grid first_grid() const;
  /// The range's, or less if this grid cannot model those.
  Limits limits_on(const Grid& grid, double k) const;
  double noise() const { return noise_misfit(measurements_); }
  double allowed() const { return allowed_misfit(measurements_); }
  const ContrastRange& range() const { return range_; }
  /// From the lowest wave number up.
  const std::vector<Measurement>& measurements() const { return measurements_; }
  const ModelFactory& make_model() const { return make_model_; }

  /// `start` is in units of q_min. An impatient fit is given up if it is slow to near the noise.
  Fit locate(const Vector& start, bool patient = true) const;
  /// Goes on from a located fit, and lets the contrast lie anywhere between 0 and q_min too.
  Fit without_gap(Fit fit) const;

  struct Image {
    /// The contrast on the pixels.
    Vector contrast;
    /// Whether it is that of homogeneous bodies, and not of cells.
    bool of_bodies;
  };
  Image sharpen(Fit& fit) const;

private:
  std::vector<Measurement> measurements_;
  Grid pixels_;
  ContrastRange range_;
  ModelFactory make_model_;
};

} // namespace monoscat
