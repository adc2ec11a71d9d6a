// Scattering by balls in 3D, by Mie's series.
#pragma once

#include <array>
#include <monoscat/samples/measurement.hpp>
#include <vector>

namespace monoscat {

struct Ball {
  Ball(const std::array<double, 3>& middle, double size, Complex q = 0)
      : center(middle), radius(size), contrast(q) {}

  std::array<double, 3> center;
  double radius;
  /// The contrast and the conductor are as in Scatterer.
  Complex contrast;
  bool conductor = false;
};

struct BallSettings {
  /// The error allowed, relative to the largest value returned.
  double tolerance = 1e-10;
};

/// The far field, with the degree of the series chosen to meet the tolerance. The balls must lie
/// apart, or share their centre. The degree is at most 100, which allows a k R of about 80, and
/// balls that lie apart may have 3000 waves in all.
MONOSCAT_API FarField simulate_balls(const std::vector<Ball>& scene, double k,
                                     const Directions& directions,
                                     const BallSettings& settings = {},
                                     const Progress& progress = {});

/// The scattered field for any antennas outside the balls. Im k > 0 is a lossy host.
MONOSCAT_API Measurement simulate_balls(const std::vector<Ball>& scene, Complex k,
                                        const Ports& sources, const Ports& receivers,
                                        const BallSettings& settings = {},
                                        const Progress& progress = {});

} // namespace monoscat
