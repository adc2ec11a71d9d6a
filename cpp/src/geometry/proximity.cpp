#include "geometry/proximity.hpp"

#include "runtime/require.hpp"

#include <algorithm>

namespace monoscat {
namespace {

bool segments_meet(Complex a, Complex b, Complex c, Complex d) {
  const auto overlap = [](double p, double q, double r, double s) {
    return std::max(p, q) >= std::min(r, s) && std::max(r, s) >= std::min(p, q);
  };
  return overlap(a.real(), b.real(), c.real(), d.real()) &&
         overlap(a.imag(), b.imag(), c.imag(), d.imag()) &&
         cross(b - a, c - a) * cross(b - a, d - a) <= 0 &&
         cross(d - c, a - c) * cross(d - c, b - c) <= 0;
}

/// A common point of two segments that meet.
Complex meeting_point(Complex a, Complex b, Complex c, Complex d) {
  const double turn = cross(b - a, d - c);
  // Segments on one line share the point of the first that is nearest to an end of the second.
  const double along =
      turn == 0 ? dot(c - a, b - a) / std::norm(b - a) : cross(c - a, d - c) / turn;
  return a + std::clamp(along, 0.0, 1.0) * (b - a);
}

struct DistanceRange {
  double least = infinity, greatest = -infinity;
};

/// The signed distances from the points of one curve to another.
DistanceRange distance_range(const Curve& from, const Curve& to) {
  const Locator locator(to);
  const Index count = outline_size(from);
  const double step = 2 * pi / as_real(count);
  const auto distance = [&](double t) { return locator.foot(from.at(t)).distance; };
  Vector sampled(count);
  for (Index j = 0; j < count; ++j) sampled(j) = distance(step * as_real(j));
  DistanceRange range{sampled.minCoeff(), sampled.maxCoeff()};
  // A point of contact may lie between two samples.
  const double reach = step * from.sample(count, 1).cwiseAbs().maxCoeff();
  for (Index j = 0; j < count && range.least > 0; ++j) {
    if (sampled(j) > std::min({reach, sampled((j + 1) % count), sampled((j + count - 1) % count)}))
      continue;
    double left = step * as_real(j - 1), right = step * as_real(j + 1);
    for (int i = 0; i < 45; ++i) {
      const double third = (right - left) / 3;
      if (distance(left + third) < distance(right - third)) {
        right -= third;
      } else {
        left += third;
      }
    }
    range.least = std::min(range.least, distance(left));
  }
  return range;
}

/// The least, over the points and the sides of the outline that lie nearer to a point than their
/// neighbours, of the distance over the speed, up to `widest`. The outline's corners are not gaps.
double gap_from(const ComplexVector& outline, const ComplexVector& points, double widest) {
  constexpr Index stretch = 8;
  const Index n = outline.size();
  const double step = 2 * pi / as_real(n),
               longest = std::sqrt(
                   std::max((outline.tail(n - 1) - outline.head(n - 1)).cwiseAbs2().maxCoeff(),
                            std::norm(outline(0) - outline(n - 1))));
  double least = widest;
  for (const Complex point : points) {
    const auto squared = [&](Index j) { return std::norm(outline(j) - point); };
    // No side of a stretch whose middle is this far off can narrow the gap.
    const double far = square(longest * (least / step + stretch / 2.0 + 1));
    for (Index first = 0; first < n; first += stretch) {
      if (squared(std::min(first + stretch / 2, n - 1)) > far) continue;
      for (Index j = first; j < std::min(first + stretch, n); ++j) {
        const Index next = j + 1 < n ? j + 1 : 0, previous = j > 0 ? j - 1 : n - 1;
        if (squared(j) >= squared(next) || squared(j) > squared(previous) || squared(j) == 0)
          continue;
        const Complex side =
            outline(squared(next) < squared(previous) ? next : previous) - outline(j);
        const double along = std::clamp(dot(point - outline(j), side) / std::norm(side), 0.0, 1.0);
        least = std::min(least, step * std::sqrt(std::norm(outline(j) + along * side - point) /
                                                 std::norm(side)));
      }
    }
  }
  return least;
}

Foot foot_on_polygon(const ComplexVector& corners, Complex point) {
  const Index n = corners.size();
  Foot nearest{0, infinity};
  bool inside = false;
  for (Index j = 0; j < n; ++j) {
    const Complex from = corners(j) - point, to = corners((j + 1) % n) - point, side = to - from;
    const double along = std::clamp(-dot(from, side) / std::norm(side), 0.0, 1.0),
                 distance = std::sqrt(
                     std::norm(along < 0.5 ? from + along * side : to - (1 - along) * side));
    if (distance < nearest.distance)
      nearest = {2 * pi * (as_real(j) + along) / as_real(n), distance};
    // A ray to the right leaves by an odd number of sides.
    if ((from.imag() > 0) != (to.imag() > 0) && (cross(from, to) > 0) == (to.imag() > 0))
      inside = !inside;
  }
  return {nearest.parameter, inside ? -nearest.distance : nearest.distance};
}

} // namespace

Index outline_size(const Curve& curve) {
  Index count = 256;
  if (const Index corners = curve.corners().size(); corners > 0)
    return corners * std::max<Index>(8, count / corners + 1);
  while (count < 8 * curve.degree()) count *= 2;
  return count;
}

void require_simple_polygon(const ComplexVector& corners) {
  const Index n = corners.size();
  for (Index i = 0; i < n; ++i)
    for (Index j = i + 2; j < (i == 0 ? n - 1 : n); ++j) {
      const Complex a = corners(i), b = corners(i + 1), c = corners(j),
                    d = corners(j + 1 < n ? j + 1 : 0);
      if (!segments_meet(a, b, c, d)) continue;
      const Complex point = meeting_point(a, b, c, d);
      throw InputError(
          message("the curve intersects itself near (", point.real(), ", ", point.imag(), ")"));
    }
}

void require_regular(const Curve& curve) {
  const Index count = outline_size(curve);
  const Vector speed = curve.sample(count, 1).cwiseAbs2().cwiseSqrt();
  require(speed.minCoeff() > 1e-6 * speed.maxCoeff(),
          "the curve has a cusp, or is too thin to resolve");
}

std::vector<Index> find_parents(const std::vector<const Curve*>& curves) {
  std::vector<std::vector<Index>> around(curves.size());
  for (Index i = 0; i < length(curves); ++i) {
    for (Index j = 0; j < i; ++j) {
      const double reach = curves[i]->radius() + curves[j]->radius(), contact = 1e-8 * reach;
      if (std::abs(curves[i]->center() - curves[j]->center()) > 1.05 * reach) continue;
      const DistanceRange there = distance_range(*curves[i], *curves[j]),
                          back = distance_range(*curves[j], *curves[i]);
      if (there.greatest < -contact && back.least > contact) {
        around[i].push_back(j);
      } else if (back.greatest < -contact && there.least > contact) {
        around[j].push_back(i);
      } else {
        require(
            there.least > contact && back.least > contact, "scatterers ", j + 1, " and ", i + 1,
            std::max(there.least, back.least) < -contact ? " cross" : " touch",
            ": curves must lie apart or one inside the other; describe such a scene as a Medium");
      }
    }
  }
  std::vector<Index> parents(curves.size(), -1);
  for (Index i = 0; i < length(curves); ++i)
    for (const Index other : around[i])
      if (around[other].size() + 1 == around[i].size()) parents[i] = other;
  return parents;
}

double parameter_gap(const Curve& curve, const Curve& other, double widest) {
  const ComplexVector outline = curve.sample(outline_size(curve));
  if (&other != &curve) return gap_from(outline, other.sample(outline_size(other)), widest);
  // The width of a body changes slowly, and every scene pays for this.
  constexpr Index stride = 4;
  return gap_from(outline, outline(Eigen::seq(0, outline.size() - 1, stride)), widest);
}

Locator::Locator(const Curve& curve) : curve_(curve), outline_(curve.sample(outline_size(curve))) {}

Foot Locator::descend(Complex point, double t) const {
  const double step = 2 * pi / as_real(outline_.size());
  for (int i = 0; i < 20; ++i) {
    const Complex offset = curve_.at(t) - point, tangent = curve_.at(t, 1);
    const double curvature = std::norm(tangent) + dot(offset, curve_.at(t, 2));
    const double move = dot(offset, tangent) / std::max(curvature, 0.05 * std::norm(tangent));
    t -= std::clamp(move, -step, step);
    if (std::abs(move) < 1e-13) break;
  }
  const Complex offset = point - curve_.at(t);
  return {t, std::copysign(std::abs(offset), cross(offset, curve_.at(t, 1)))};
}

Foot Locator::foot(Complex point) const {
  if (curve_.corners().size() > 0) return foot_on_polygon(curve_.corners(), point);
  const Index n = outline_.size();
  const Vector squared = (outline_.array() - point).abs2();
  Index nearest = 0;
  squared.minCoeff(&nearest);
  Foot best = descend(point, 2 * pi * as_real(nearest) / as_real(n));
  // On a thin body the nearest sample can be on the wrong side.
  for (Index j = 0; j < n; ++j) {
    const Index next = j + 1 < n ? j + 1 : 0, previous = j > 0 ? j - 1 : n - 1;
    if (j == nearest || squared(j) >= squared(next) || squared(j) > squared(previous)) continue;
    if (std::sqrt(squared(j)) - std::abs(outline_(j) - outline_(next)) > std::abs(best.distance))
      continue;
    const Foot other = descend(point, 2 * pi * as_real(j) / as_real(n));
    if (std::abs(other.distance) < std::abs(best.distance)) best = other;
  }
  return best;
}

} // namespace monoscat
