// Where points and curves lie relative to a curve.
#pragma once

#include <monoscat/geometry/curve.hpp>
#include <vector>

namespace monoscat {

/// A number of samples whose polygon follows the curve closely. They include any corners.
Index outline_size(const Curve& curve);

void require_simple_polygon(const ComplexVector& corners);
/// Refuses a curve with a cusp.
void require_regular(const Curve& curve);
/// For each curve, the innermost of those around it, or -1. Refuses curves that cross or touch.
std::vector<Index> find_parents(const std::vector<const Curve*>& curves);

/// The narrowest gap from a curve to another, or to another part of itself, over the curve's speed
/// there, or `widest` if that is less. Across it, the trapezoidal rule on n nodes has an error like
/// exp(-n gap).
double parameter_gap(const Curve& curve, const Curve& other, double widest);

struct Foot {
  double parameter;
  /// Negative inside the curve.
  double distance;
};

/// Finds the nearest point of a curve.
class Locator {
public:
  explicit Locator(const Curve& curve);
  Foot foot(Complex point) const;

private:
  Foot descend(Complex point, double t) const;

  Curve curve_;
  ComplexVector outline_;
};

} // namespace monoscat
