#include "fit/optimiser/body.hpp"

#include "geometry/image_tools.hpp"
#include "linalg/dense.hpp"
#include "special/harmonics.hpp"

namespace monoscat {
namespace {

/// The prior's standard deviation of log(q / q_min). It makes the contrast lean towards q_min where
/// the data cannot tell it from size.
constexpr double contrast_deviation = 0.5;
/// The same for the outline's harmonics of degree 1. It is small, since the centre gives an offset.
constexpr double offset_deviation = 0.05;
/// The prior deviation of an outline's term of degree 2, which elongates it.
constexpr double elongation_deviation = 0.18;
/// From there the deviations fall with this power of the degree. A higher one gives rounder bodies.
constexpr double ripple_decay = 1.5;
/// The variance of log(radius) at one face of a blob, against the prior.
constexpr double face_variance = 1e-2;
/// The cap on 1 + the outline's squared slope.
constexpr double max_steepness = 9;
/// In cells. With that cap, a rendered edge reaches no farther from the outline.
constexpr double edge_reach = 6;

/// Finer ripples are below what the data show.
Index highest_degree(int dimension) { return dimension == 2 ? 16 : 5; }

Index shape_parameters(int dimension) {
  return harmonic_count(dimension, highest_degree(dimension));
}

Eigen::Vector3d cell_center(const Grid& grid, Index cell) {
  const auto position = grid.position(cell);
  Eigen::Vector3d point = Eigen::Vector3d::Zero();
  for (int axis = 0; axis < grid.dimension(); ++axis)
    point(axis) = grid.lower(axis) + (as_real(position[axis]) + 0.5) * grid.spacing(axis);
  return point;
}

/// Keys's cubic kernel, and its integral from minus infinity.
double edge_slope(double t) {
  const double s = std::abs(t);
  if (s >= 2) return 0;
  return s < 1 ? 1 + s * s * (1.5 * s - 2.5) : 2 + s * (-4 + s * (2.5 - 0.5 * s));
}

double edge(double t) {
  const double s = std::min(std::abs(t), 2.0);
  const double half = s < 1 ? s + s * s * s * (3 * s / 8 - 5.0 / 6)
                            : -1.0 / 6 + s * (2 + s * (-2 + s * (5.0 / 6 - s / 8)));
  return 0.5 + std::copysign(1.0, t) * half;
}

} // namespace

Body::Body(const Grid& grid, const Vector& x, const Cells& cells)
    : parameters(Vector::Zero(1 + grid.dimension() + shape_parameters(grid.dimension()))),
      dimension_(grid.dimension()), sign_(std::copysign(1.0, x(cells[0]))) {
  Vector outside = Vector::Ones(grid.size());
  for (const Index cell : cells) {
    outside(cell) = 0;
    parameters.segment(1, dimension_) +=
        cell_center(grid, cell).head(dimension_) / as_real(length(cells));
  }
  // Regresses on the faces between its cells and the others.
  const Index count = shape_parameters(dimension_);
  Matrix normal = (face_variance * precisions().tail(count)).asDiagonal();
  Vector load = Vector::Zero(count);
  for (const Index cell : cells) {
    for (int side = 0; side < 2 * dimension_; ++side) {
      const Index sense = side % 2 == 0 ? -1 : 1, other = neighbour(grid, cell, side / 2, sense);
      if (other >= 0 && outside(other) == 0) continue;
      Point offset = cell_center(grid, cell) - center();
      offset(side / 2) += as_real(sense) * grid.spacing(side / 2) / 2;
      const Vector row = harmonics(offset);
      normal += row.lazyProduct(row.transpose());
      load += std::log(offset.norm() + 1e-3 * grid.spacing(0)) * row;
    }
  }
  parameters.tail(count) = Cholesky(normal).solve(load);

  const Vector near = dilate(grid, 1 - outside.array());
  const Vector own = (sign_ * x).cwiseMax(0).cwiseProduct(near);

  const double volume = std::max(sign_ * render(grid).values.sum(), 0.1);
  parameters(0) = std::log(own.squaredNorm() / own.sum());
  parameters(1 + dimension_) += std::log(own.sum() / (sign_ * contrast() * volume)) / dimension_;
}

Vector Body::precisions() const {
  Vector values = Vector::Zero(parameters.size());

  values(0) = 1 / square(contrast_deviation);
  Index next = 1 + dimension_;
  for_each_harmonic(
      Point::UnitX(), dimension_, highest_degree(dimension_), [&](Index degree, double) {
        const double deviation =
            degree == 1 ? offset_deviation
                        : elongation_deviation * std::pow(as_real(degree) / 2, -ripple_decay);
        values(next++) = degree == 0 ? 0 : 1 / square(deviation);
      });
  return values;
}

Body::Point Body::center() const {
  Point point = Point::Zero();
  point.head(dimension_) = parameters.segment(1, dimension_);
  return point;
}

Vector Body::harmonics(const Point& offset) const {
  Vector values(shape_parameters(dimension_));
  Index next = 0;
  for_each_harmonic(offset.normalized(), dimension_, highest_degree(dimension_),
                    [&](Index, double value) { values(next++) = value; });
  return values;
}

double Body::radius_towards(const Point& offset) const {
  double logarithm = 0;
  Index next = 1 + dimension_;
  for_each_harmonic(offset.normalized(), dimension_, highest_degree(dimension_),
                    [&](Index, double value) { logarithm += parameters(next++) * value; });
  return std::exp(logarithm);
}

double Body::reach() const {
  return std::exp(parameters(1 + dimension_) +
                  parameters.tail(shape_parameters(dimension_) - 1).cwiseAbs().sum());
}

Vector Body::sample(const Grid& grid) const {
  Vector values(grid.size());
  for (Index cell = 0; cell < grid.size(); ++cell) {
    const Point offset = cell_center(grid, cell) - center();
    values(cell) = offset.norm() < radius_towards(offset) ? contrast() : 0;
  }
  return values;
}

// The slope of the outline turns radius - distance into a distance from the outline.
Body::Depth Body::depth(const Point& offset, double cell_size) const {
  const Point unit = offset.normalized();
  const Vector values = harmonics(unit);
  const auto coefficients = parameters.tail(values.size());
  double steepness = 1;
  Vector steepening = Vector::Zero(values.size());
  for (int axis = 0; axis < dimension_; ++axis) {
    const Vector slopes = (harmonics(unit + 1e-5 * Point::Unit(axis)) - values) / 1e-5;
    steepness += square(slopes.dot(coefficients));
    steepening += slopes.dot(coefficients) * slopes;
  }
  const double radius = std::exp(values.dot(coefficients)),
               width = cell_size * std::sqrt(std::min(steepness, max_steepness));
  const double value = (radius - offset.norm()) / width;
  return {value, radius / width * values -
                     (steepness < max_steepness ? value / steepness : 0) * steepening};
}

Body::Rendering Body::render(const Grid& grid) const {
  const double cell_size = std::pow(grid.pixel_volume(), 1.0 / dimension_),
               farthest = reach() + edge_reach * cell_size;
  Cells cells;
  std::vector<Vector> rows;
  for (Index cell = 0; cell < grid.size(); ++cell) {
    const Point offset = cell_center(grid, cell) - center();
    if (offset.norm() > farthest || offset.norm() > radius_towards(offset) + edge_reach * cell_size)
      continue;
    const Depth here = depth(offset, cell_size);
    if (!(here.value > -2)) continue;
    const double rate = contrast() * edge_slope(here.value), shift = 1e-4 * cell_size;
    Point by_center = Point::Zero();
    for (int axis = 0; axis < dimension_ && rate != 0; ++axis)
      by_center(axis) = std::clamp(
          (depth(offset - shift * Point::Unit(axis), cell_size).value - here.value) / shift,
          -4 / cell_size, 4 / cell_size);
    cells.push_back(cell);
    rows.emplace_back(parameters.size()) << contrast() * edge(here.value),
        rate * by_center.head(dimension_), rate * here.derivatives;
  }
  Matrix derivatives(length(cells), parameters.size());
  for (Index i = 0; i < length(cells); ++i) derivatives.row(i) = rows[i];
  return {cells, derivatives.col(0), derivatives};
}

} // namespace monoscat
