#include "geometry/fourier.hpp"
#include "geometry/proximity.hpp"
#include "runtime/numbers.hpp"
#include "runtime/require.hpp"

#include <monoscat/geometry/curve.hpp>
#include <utility>

namespace monoscat {
namespace {

/// A fit that misses its points by more than this share of the radius has changed the shape.
constexpr double notable_deviation = 3e-4;
/// A step between points is a gap at so many times the steps around it, and this share of the
/// radius.
constexpr double gap_ratio = 4, gap_share = 0.25;

std::vector<Doubt> judge_points(const ComplexVector& path, const Curve& curve) {
  const Index count = path.size();
  const auto step = [&](Index j) {
    return std::abs(path((j + 1 + count) % count) - path((j + count) % count));
  };
  std::vector<Doubt> doubts;
  for (Index j = 0; j < count && doubts.empty(); ++j) {
    const double around = std::max({step(j - 2), step(j - 1), step(j + 1), step(j + 2)});
    if (step(j) > std::max(gap_ratio * around, gap_share * curve.radius()))
      doubts.push_back({doubt_codes::curve_open,
                        message("the curve is open: its points ", j + 1, " and ",
                                (j + 1) % count + 1, " are ", significant(step(j), 3),
                                " apart, and an invented arc joins them. Give points all around")});
  }
  if (curve.deviation() > notable_deviation * curve.radius())
    doubts.push_back({doubt_codes::curve_smoothed,
                      message("the curve was smoothed: it misses its points by up to ",
                              significant(curve.deviation(), 2))});
  return doubts;
}

/// The points of a simple curve of this kind, without a repeat of the first.
ComplexVector closed_path(const Matrix& points, Index fewest, const char* kind) {
  require(points.cols() == 2, "a ", kind, "'s points need 2 columns, got ", points.cols());
  require(points.rows() >= fewest && points.rows() <= Curve::max_points, "a ", kind, " needs ",
          fewest, " to ", Curve::max_points, " points, got ", points.rows());
  require(points.allFinite(), "a ", kind, "'s points must be finite");
  ComplexVector path = plane_points(points);
  const double same = 1e-9 * (path.array() - path.mean()).abs().maxCoeff();
  if (std::abs(path(path.size() - 1) - path(0)) <= same) path.conservativeResize(path.size() - 1);
  for (Index j = 0; j < path.size(); ++j)
    require(std::abs(path(j) - path((j + 1) % path.size())) > same, "a ", kind, "'s point ", j,
            " is the same as the next one");
  require_simple_polygon(path);
  return path;
}

/// On a polygon, so many sides after the first corner.
Complex along_sides(const ComplexVector& corners, double sides, int derivative) {
  require_finite(sides, "a polygon's parameter");
  const Index count = corners.size();
  sides -= as_real(count) * std::floor(sides / as_real(count));
  const auto side = static_cast<Index>(std::clamp(sides, 0.0, as_real(count - 1)));
  const Complex chord = corners((side + 1) % count) - corners(side);
  if (derivative == 0) return corners(side) + (sides - as_real(side)) * chord;
  return derivative == 1 ? chord * as_real(count) / (2 * pi) : 0;
}

ComplexVector placed(ComplexVector coefficients, Complex center, double scale, double angle) {
  require(std::isfinite(std::abs(center)), "a shape's center must be finite");
  require(std::isfinite(angle), "a shape's angle must be finite, got ", angle);
  coefficients *= scale * cis(angle);
  coefficients(coefficients.size() / 2) += center;
  return coefficients;
}

} // namespace

Curve::Curve(ComplexVector coefficients, double deviation)
    : coefficients_(std::move(coefficients)), deviation_(deviation) {
  double area = 0;
  for (Index n = -degree(); n <= degree(); ++n)
    area += as_real(n) * std::norm(coefficients_(n + degree()));
  if (area < 0) coefficients_.reverseInPlace();
  radius_ = std::sqrt((sample(outline_size(*this)).array() - center()).abs2().maxCoeff());
  require_regular(*this);
}

Curve Curve::disk(Complex center, double radius) {
  require_positive(radius, "radius");
  return ellipse(center, radius, radius);
}

Curve Curve::ellipse(Complex center, double semi_axis_x, double semi_axis_y, double angle) {
  require_positive(semi_axis_x, "each of semi_axes");
  require_positive(semi_axis_y, "each of semi_axes");
  ComplexVector unit(3);
  unit << (semi_axis_x - semi_axis_y) / 2, 0, (semi_axis_x + semi_axis_y) / 2;
  return Curve(placed(unit, center, 1, angle));
}

Curve Curve::kite(Complex center, double scale, double angle) {
  require_positive(scale, "scale");
  ComplexVector unit(5);
  unit << 0.325, -0.25, -0.65, 1.25, 0.325;
  return Curve(placed(unit, center, scale, angle));
}

Curve Curve::star(Complex center, double radius, int lobes, double amplitude, double angle) {
  require_positive(radius, "radius");
  require(lobes >= 2 && lobes <= 100, "a star has 2 to 100 lobes, got ", lobes);
  require(amplitude >= 0 && amplitude < 1, "a star's amplitude must be in [0, 1), got ", amplitude);
  const Index degree = Index{lobes} + 1;
  ComplexVector unit = ComplexVector::Zero(2 * degree + 1);
  unit(degree + 1) = 1;
  unit(degree + 1 + lobes) = unit(degree + 1 - lobes) = amplitude / 2;
  return Curve(placed(unit, center, radius, angle));
}

Curve Curve::from_points(const Matrix& points) {
  const ComplexVector path = closed_path(points, 8, "curve");
  const CurveFit fit = fit_curve(path);
  Curve curve(fit.coefficients, fit.deviation);
  require_simple_polygon(curve.sample(outline_size(curve)));
  curve.doubts_ = judge_points(path, curve);
  return curve;
}

Curve Curve::polygon(const Matrix& points) {
  Curve curve;
  ComplexVector& corners = curve.corners_ = closed_path(points, 3, "polygon");
  const Index count = corners.size();
  const Complex center = corners.mean();
  double area = 0;
  for (Index j = 0; j < count; ++j) {
    const Complex next = corners((j + 1) % count), previous = corners((j + count - 1) % count);
    require(std::abs(std::arg((next - corners(j)) / (previous - corners(j)))) > 1e-6,
            "the polygon folds back on itself at (", corners(j).real(), ", ", corners(j).imag(),
            ")");
    area += cross(corners(j) - center, next - center);
  }
  if (area < 0) corners.reverseInPlace();
  curve.coefficients_ = ComplexVector::Constant(1, center);
  curve.radius_ = (corners.array() - center).abs().maxCoeff();
  return curve;
}

Complex Curve::at(double t, int derivative) const {
  if (corners_.size() > 0)
    return along_sides(corners_, t / (2 * pi) * as_real(corners_.size()), derivative);
  return evaluate_series(coefficients_, t, derivative);
}

ComplexVector Curve::sample(Index count, int derivative) const {
  require(count >= 1 && count <= Index{1} << 24, "a curve takes 1 to 2^24 samples, got ", count);
  if (corners_.size() == 0) return sample_series(coefficients_, count, derivative);
  return ComplexVector::NullaryExpr(count, [&](Index j) {
    return along_sides(corners_, as_real(j * corners_.size()) / as_real(count), derivative);
  });
}

} // namespace monoscat
