#include "forward/boundary/grading.hpp"

#include "geometry/proximity.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// Near a corner, the distance from it grows as this power of the parameter. A lower one leaves the
/// singularity; a higher one draws too many nodes from the middle.
constexpr int order = 8;
/// A side between right angles needs about so many nodes times the tolerance to the minus this
/// power: fewer if the field's gradient is bounded there.
constexpr double bounded_nodes = 6, singular_nodes = 10, tolerance_power = 0.1;
/// Across a gap the trapezoidal rule errs by exp(-2 pi nodes gap) at one place. The first nodes
/// give this share of the tolerance's digits, and at least this exponent.
constexpr double gap_digits = 0.7, least_gap_exponent = 4.5;
/// The substitution's slope in the middle of a side, where the nodes are widest apart.
constexpr double widest_spacing = 2;

struct Substitution {
  double value, slope;
};

/// From a share of a side's nodes, up to a half, to the share of its length.
Substitution substitute(double share) {
  const double cubic = 0.5 - 1.0 / order, centered = 2 * share - 1;
  // The cubic 1/2 + centered / order + cubic centered^3, in a form that is exact near the corner.
  const double rise = 2 * share * (0.5 + cubic * centered * (centered - 1)),
               rise_slope = 2.0 / order + 6 * cubic * square(centered);
  const double odds = std::pow(rise / (1 - rise), order - 1);
  const double whole = 1 + odds * rise / (1 - rise);
  return {odds * rise / (1 - rise) / whole, order * odds * rise_slope / square((1 - rise) * whole)};
}

Complex side_of(const ComplexVector& corners, Index side) {
  return corners((side + 1) % corners.size()) - corners(side);
}

/// The smaller of the two angles at a corner.
double angle_at(const ComplexVector& corners, Index corner) {
  const Index count = corners.size();
  return pi - std::abs(std::arg(side_of(corners, corner % count) /
                                side_of(corners, (corner + count - 1) % count)));
}

/// The distance from a side to a point, as a share of the side's nodes there.
double gap_to(const ComplexVector& corners, Index side, Complex point) {
  const Complex place = (point - corners(side)) / side_of(corners, side);
  const double along = std::clamp(place.real(), 0.0, 1.0), distance = std::abs(place - along);
  const double from_corner = std::min(along, 1 - along) + distance;
  return distance / std::min(widest_spacing, 2 * order * std::pow(from_corner, 1 - 1.0 / order));
}

} // namespace

Vector top_speeds(const Curve& polygon) {
  return Vector::NullaryExpr(polygon.corners().size(), [&](Index side) {
    return widest_spacing * std::abs(side_of(polygon.corners(), side)) / (2 * pi);
  });
}

Vector nodes_for_corners(const Curve& polygon, bool singular, double tolerance) {
  const ComplexVector& corners = polygon.corners();
  const double right_angled =
      (singular ? singular_nodes : bounded_nodes) * std::pow(tolerance, -tolerance_power);
  Vector side_nodes(corners.size());
  for (Index side = 0; side < corners.size(); ++side) {
    // The two sides of a sharp corner leave a narrow gap.
    const double angle = std::min(angle_at(corners, side), angle_at(corners, side + 1));
    side_nodes(side) = right_angled * pi / 2 / angle;
  }
  return side_nodes;
}

Vector nodes_for_gaps(const Curve& polygon, const ComplexVector& neighbours, double tolerance) {
  const ComplexVector& corners = polygon.corners();
  const ComplexVector outline = polygon.sample(outline_size(polygon));
  const Index count = corners.size(), each = outline.size() / count;
  const double exponent = std::max(least_gap_exponent, -gap_digits * std::log(tolerance));
  Vector side_nodes(count);
  for (Index side = 0; side < count; ++side) {
    double gap = infinity;
    for (const Complex point : neighbours) gap = std::min(gap, gap_to(corners, side, point));
    for (Index j = (side + 2) * each; j < (side + count - 1) * each; ++j)
      gap = std::min(gap, gap_to(corners, side, outline(j % outline.size())));
    side_nodes(side) = exponent / (2 * pi * std::max(gap, 1e-9));
  }
  return side_nodes;
}

Parametrization::Parametrization(const Curve& curve, const Vector& side_nodes, Index nodes)
    : curve_(&curve), nodes_(nodes) {
  for (Index side = 0; side_nodes.size() > 0 && side <= side_nodes.size(); ++side)
    firsts_.push_back(std::round(as_real(nodes) * side_nodes.head(side).sum() / side_nodes.sum()));
}

Parametrization::Place Parametrization::place_after(double steps) const {
  const ComplexVector& corners = curve_->corners();
  steps -= as_real(nodes_) * std::floor(steps / as_real(nodes_));
  const Index side =
      std::upper_bound(firsts_.begin(), firsts_.end() - 1, steps) - firsts_.begin() - 1;
  const double before = steps - firsts_[side], after = firsts_[side + 1] - steps;
  const Substitution near = substitute(std::min(before, after) / (before + after));
  const Complex chord = side_of(corners, side);
  return {corners(before <= after ? side : (side + 1) % corners.size()),
          (before <= after ? near.value : -near.value) * chord,
          near.slope * as_real(nodes_) / (2 * pi * (before + after)) * chord};
}

CurveSamples Parametrization::sample(Index count) const {
  if (firsts_.empty())
    return {ComplexVector::Zero(count), curve_->sample(count), curve_->sample(count, 1)};
  CurveSamples samples{ComplexVector(count), ComplexVector(count), ComplexVector(count)};
  for (Index j = 0; j < count; ++j) {
    const Place place = place_after(as_real(j * nodes_) / as_real(count) + 0.5);
    samples.anchors(j) = place.anchor;
    samples.offsets(j) = place.offset;
    samples.tangents(j) = place.tangent;
  }
  return samples;
}

double Parametrization::parameter_of(double own) const {
  if (firsts_.empty()) return own;
  const Index count = curve_->corners().size();
  const double sides = own * as_real(count) / (2 * pi);
  const Index side = std::min(static_cast<Index>(sides), count - 1);
  const double along = sides - as_real(side);
  double share = 0;
  for (int halvings = 2; halvings < 54; ++halvings)
    if (const double further = share + std::ldexp(1, -halvings);
        substitute(further).value <= std::min(along, 1 - along))
      share = further;
  const double steps =
      firsts_[side] + (firsts_[side + 1] - firsts_[side]) * (along < 0.5 ? share : 1 - share);
  return 2 * pi * (steps - 0.5) / as_real(nodes_);
}

double Parametrization::speed_at(double t) const {
  return std::abs(place_after(t * as_real(nodes_) / (2 * pi) + 0.5).tangent);
}

} // namespace monoscat
