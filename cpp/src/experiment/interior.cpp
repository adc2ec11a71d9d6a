#include "experiment/interior.hpp"

#include "experiment/surroundings.hpp"
#include "runtime/require.hpp"

namespace monoscat {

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

} // namespace monoscat
