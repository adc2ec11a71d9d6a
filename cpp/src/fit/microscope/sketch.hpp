// Quick, coarse images from the unwrapped phase, in the approximation of Rytov. They find the
// object, start its fit, and show which readings of the data are worth a fit.
#pragma once

#include "fit/microscope/voxel_fit.hpp"
#include <utility>

namespace monoscat {

/// How the views may differ from what was stated.
struct ViewReading {
  /// The other time factor; and the other sense of the rotation, or of the waves' tilts.
  bool conjugate = false, reversed = false;
  double k_factor = 1;
  /// How far the detector lies from its stated place, along its columns and downstream.
  Eigen::Array2d moved = Eigen::Array2d::Zero();
};

Holograms read_as(Holograms data, const ViewReading& reading);

struct Extent {
  Bounds bounds;
  /// About the upright axis through the middle of the bounds.
  double radius;
};

struct Sketch {
  ViewReading reading;
  Grid grid;
  ComplexVector image;
  /// The misfit of the logarithms.
  ViewMisfit sums = {};

  /// The magnitude of most of its contrast, with the sign that prevails.
  double level() const;
  /// Where it has more than haze. It is the whole grid if the image is empty.
  Extent extent() const;
  /// The image's centre, as x + i depth; or 0 if that lies within a few wavelengths of the origin.
  Complex place(double wavelength) const;
};

/// Reversed views show the mirror image, in depth.
inline void mirror_in_depth(Bounds& bounds) {
  bounds.back() = -std::exchange(bounds[bounds.size() - 2], -bounds.back());
}

class Sketcher {
public:
  Sketcher(const Holograms& data, const FittedParts& fitted_parts);

  /// Finds the object in all that the detector sees, as the views are stated.
  Sketch first() const;
  /// In another reading, of the object in the first sketch.
  Sketch as(const ViewReading& reading, const Sketch& first) const;

private:
  Sketch draw(const ViewReading& reading, const Holograms& logarithms, const Extent& extent) const;

  Holograms data_;
  FittedParts fitted_parts_;
};

/// The axis and the focus show only in views from opposite sides, and the focus only in magnitudes.
FittedParts fitted_parts_of(const Holograms& data, bool center_stated);

} // namespace monoscat
