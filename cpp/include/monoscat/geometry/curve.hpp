#pragma once

#include <monoscat/doubt.hpp>
#include <monoscat/types.hpp>
#include <vector>

namespace monoscat {

/// A simple, closed curve x(t) + i y(t) that runs anticlockwise for t in [0, 2 pi). It is a smooth
/// trigonometric polynomial, or a polygon with an equal share of t on each side. Points of the
/// plane are complex numbers; angles are radians.
class MONOSCAT_API Curve {
public:
  static constexpr Index max_points = 4096;

  static Curve disk(Complex center, double radius);
  static Curve ellipse(Complex center, double semi_axis_x, double semi_axis_y, double angle = 0);
  /// (cos t + 0.65 cos 2t - 0.65, 1.5 sin t), scaled, turned and moved.
  static Curve kite(Complex center, double scale = 1, double angle = 0);
  /// The polar graph radius (1 + amplitude cos(lobes t)), turned and moved.
  static Curve star(Complex center, double radius = 1, int lobes = 5, double amplitude = 0.2,
                    double angle = 0);
  /// Points in order, one (x, y) a row, in either orientation; the first may be repeated last.
  /// Even steps of a smooth parameter are interpolated. Other points are fitted: see deviation().
  static Curve from_points(const Matrix& points);
  /// Straight sides between 3 or more corners, which are given in the same way.
  static Curve polygon(const Matrix& points);

  /// The point at t, or its derivative of the given order.
  Complex at(double t, int derivative = 0) const;
  /// The same at t = 2 pi j / count.
  ComplexVector sample(Index count, int derivative = 0) const;

  /// Empty for a smooth curve.
  const ComplexVector& corners() const { return corners_; }
  /// 0 for a polygon.
  Index degree() const { return coefficients_.size() / 2; }
  /// The mean of the curve over t, and the largest distance from it.
  Complex center() const { return coefficients_(degree()); }
  double radius() const { return radius_; }
  /// The largest distance from a fitted point to the curve; 0 where nothing was fitted.
  double deviation() const { return deviation_; }
  /// Whether its points left a wide gap, or the fit has changed their shape.
  const std::vector<Doubt>& doubts() const { return doubts_; }

private:
  Curve() = default;
  explicit Curve(ComplexVector coefficients, double deviation = 0);

  ComplexVector coefficients_, corners_;
  double radius_ = 0;
  double deviation_ = 0;
  std::vector<Doubt> doubts_;
};

} // namespace monoscat
