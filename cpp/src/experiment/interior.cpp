#include "experiment/interior.hpp"

#include "linalg/dense.hpp"
#include "runtime/require.hpp"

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

Interior::Interior(const std::vector<Experiment>& experiments, const Grid& region, double reach) {
  const Eigen::Map<const Matrix> edges(region.region().data(), 2, region.dimension());
  const Vector center = surrounded_point(experiments.front()).value_or(edges.colwise().mean());
  normals_.resize(0, region.dimension());
  for (const Experiment& experiment : experiments) {
    const Matrix offsets = near_places(experiment).rowwise() - center.transpose();
    // Most frequencies have the same antennas.
    if (normals_.rows() >= offsets.rows() && normals_.bottomRows(offsets.rows()) == offsets)
      continue;
    normals_.conservativeResize(normals_.rows() + offsets.rows(), Eigen::NoChange);
    normals_.bottomRows(offsets.rows()) = offsets;
  }
  distances_ = normals_.lazyProduct(center) + reach * normals_.rowwise().squaredNorm();
}

// It is convex, so each row of cells meets it in one interval.
Mask Interior::cells_of(const Grid& grid) const {
  Mask inside = Mask::Constant(grid.size(), true);
  if (distances_.size() == 0) return inside;
  const Eigen::ArrayXd along = grid.centers(0), rates = normals_.col(0);
  for (Index first = 0; first < grid.size(); first += along.size()) {
    Eigen::ArrayXd slack = distances_;
    for (int axis = 1; axis < grid.dimension(); ++axis)
      slack -=
          normals_.col(axis).array() *
          (grid.lower(axis) + (as_real(grid.position(first)[axis]) + 0.5) * grid.spacing(axis));
    inside.segment(first, along.size()) =
        along > (rates < 0).select(slack / rates, -infinity).maxCoeff() &&
        along < (rates > 0).select(slack / rates, infinity).minCoeff();
    if ((rates == 0 && slack <= 0).any()) inside.segment(first, along.size()).setConstant(false);
  }
  return inside;
}

Interior imaged_part(const std::vector<Experiment>& experiments, const Grid& region) {
  for (const Experiment& experiment : experiments)
    if (holds_antenna(region, experiment)) return {experiments, region};
  return {};
}

void require_imaged_part(const Experiment& experiment, const Grid& region) {
  require_same_dimension(region.dimension(), experiment.dimension());
  require(imaged_part({experiment}, region).cells_of(region).any(),
          "antennas stand inside the region, and enclose none of its pixels: check the units, and "
          "move the region or make it smaller");
}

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
