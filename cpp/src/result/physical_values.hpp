// From the contrast of a result to its permittivity and conductivity, or its speed and attenuation.
#pragma once

#include "experiment/host.hpp"
#include "fit/optimiser/finish.hpp"
#include "forward/known/known_model.hpp"

#include <monoscat/result.hpp>

namespace monoscat {

class PhysicalScale {
public:
  /// With a row for each pixel. Sound has one column, and other waves one for each measurement.
  struct Values {
    /// The permittivity and the conductivity, or the speed and the attenuation.
    Matrix real, loss;
  };

  /// For the contrast on these pixels, or the change of `known` if that is not null. The
  /// measurements run from the lowest wave number up.
  PhysicalScale(const std::vector<Measurement>& measurements, const Grid& pixels,
                const KnownModel* known);

  /// Unspecified unless all measurements have the same. There are then no values.
  WaveKind kind() const { return kind_; }
  /// The last two are as in a Refinement, and may be empty.
  Values values_of(const ComplexVector& contrast, const ComplexMatrix& band_contrast,
                   const Mask& conducting) const;

private:
  WaveKind kind_;
  /// For each column: the host, and the known object in it.
  std::vector<std::pair<Host, Filling>> media_;
};

/// For a result with an image of the contrast. See PhysicalScale.
void add_physical_values(Result& result, const std::vector<Measurement>& measurements,
                         const Grid& pixels, const KnownModel* known);

/// Removes what rounding leaves of a gain, and what a change takes away beyond what was there.
void keep_possible(Image& image, double q_min, const std::vector<Measurement>& measurements,
                   const Grid& pixels, const KnownModel* known);

} // namespace monoscat
