#include "experiment/surroundings.hpp"

#include "linalg/dense.hpp"

namespace monoscat {
namespace {

/// Antennas surround a point if the mean of their bearings is no longer than this, which lets half
/// a ring pass, and if the nearest has this share of their mean distance.
constexpr double longest_mean_bearing = 0.7, least_clearance = 0.3;
/// A centre within this share of the rig's size from the origin is the origin, but for rounding.
constexpr double center_rounding = 1e-6;

/// The least-squares fit of |x|^2 = 2 x.c + a constant for each side, which is linear: I. Kasa,
/// IEEE Trans. Instrum. Meas. 25 (1976) 8. What that leaves open is taken from `middle`.
Vector sphere_center(const Experiment& data, const Vector& middle, double size) {
  Matrix normal = center_rounding * Matrix::Identity(middle.size(), middle.size());
  Vector load = Vector::Zero(middle.size());
  for (const Ports* side : {&data.sources, &data.receivers}) {
    if (side->far) continue;
    const Matrix offsets = (side->coordinates.rowwise() - middle.transpose()) / size,
                 spread = offsets.rowwise() - offsets.colwise().mean();
    normal += gram(spread, Form::adjoint_left);
    load += spread.transpose().lazyProduct(offsets.rowwise().squaredNorm()) / 2;
  }
  return middle + size * Cholesky(normal).solve(load);
}

} // namespace

std::optional<Vector> surrounded_point(const Experiment& experiment) {
  const Matrix places = near_places(experiment);
  if (places.rows() == 0) return std::nullopt;
  const Vector middle = places.colwise().mean();
  const double size = (places.rowwise() - middle.transpose()).cwiseAbs().maxCoeff();
  if (!std::isnormal(size)) return std::nullopt;
  const Vector center = sphere_center(experiment, middle, size);
  const Matrix offsets = places.rowwise() - center.transpose();
  const Vector distances = offsets.rowwise().norm();
  const bool surrounded =
      distances.minCoeff() > least_clearance * distances.mean() &&
      offsets.rowwise().normalized().colwise().mean().norm() <= longest_mean_bearing;
  if (!surrounded) return std::nullopt;
  return center.norm() > center_rounding * size ? center : Vector::Zero(center.size());
}

} // namespace monoscat
