// A homogeneous body whose outline is smooth and can be seen whole from a centre.
#pragma once

#include "geometry/cells.hpp"

#include <cmath>

namespace monoscat {

/// The parameters are log|q / q_min|, the centre, and the coefficients of the
/// logarithm of the radius in circular or spherical harmonics.
class Body {
public:
  /// Follows the outline of these cells, and keeps their mass and sign.
  Body(const Grid& grid, const Vector& x, const Cells& cells);

  Vector parameters;

  double contrast() const { return sign_ * std::exp(parameters(0)); }
  /// The reciprocal variance of each parameter among likely outlines; 0 where any value will do.
  Vector precisions() const;

  /// The contrast at the centres that lie inside, and zero elsewhere.
  Vector sample(const Grid& grid) const;

  struct Rendering {
    Cells cells;
    Vector values;
    /// By cell and parameter.
    Matrix derivatives;
  };
  /// For the volume solver: the edge is smoothed over two cells each way by a kernel without a
  /// second moment, which scatters like the sharp edge to third order in the cell size.
  Rendering render(const Grid& grid) const;

private:
  using Point = Eigen::Vector3d;

  /// How many cells deep a point lies in the body, and how that changes with the harmonics.
  struct Depth {
    double value;
    Vector derivatives;
  };

  Depth depth(const Point& offset, double cell_size) const;
  Point center() const;
  Vector harmonics(const Point& offset) const;
  double radius_towards(const Point& offset) const;
  /// No point of the body is farther from its centre.
  double reach() const;

  int dimension_;
  double sign_;
};

} // namespace monoscat
