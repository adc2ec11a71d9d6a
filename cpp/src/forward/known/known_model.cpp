#include "forward/known/known_model.hpp"

#include "experiment/experiment.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// Enough for a series of measurements at several frequencies.
constexpr Index remembered_experiments = 32;

} // namespace

Grid box_around(const Matrix& points) {
  std::vector<double> region;
  for (Index axis = 0; axis < points.cols(); ++axis)
    region.insert(region.end(), {points.col(axis).minCoeff(), points.col(axis).maxCoeff()});
  return {region, 1};
}

void KnownModel::require_dimension(int dimension) const {
  if (box)
    require(box->dimension() == dimension, "the known object is ", box->dimension(),
            "D, but the data are ", dimension, "D");
}

Grid KnownModel::box_with(const Grid& region) const {
  if (!box) return region;
  require_dimension(region.dimension());
  Matrix corners(4, region.dimension());
  for (int axis = 0; axis < region.dimension(); ++axis)
    corners.col(axis) << box->lower(axis), box->upper(axis), region.lower(axis), region.upper(axis);
  return box_around(corners);
}

Illumination KnownModel::simulate(const Experiment& experiment, const Matrix& points) const {
  if (!box)
    return {ComplexMatrix::Zero(experiment.receivers.count(), experiment.sources.count()), 0};
  if (points.size() == 0) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [earlier, simulated] : remembered_)
      if (same_experiment(earlier, experiment, 1e-12)) return simulated;
  }
  require(points.size() == 0 || !has_density,
          "a known object with a density needs the method 'refined'");
  Illumination result;
  try {
    result = solve(experiment, points);
  } catch (const InputError& error) {
    throw InputError(message("the known object cannot be simulated: ", error.what()));
  }
  const std::scoped_lock lock(mutex_);
  remembered_.emplace_front(experiment, Illumination{result.samples, result.error});
  if (length(remembered_) > remembered_experiments) remembered_.pop_back();
  return result;
}

} // namespace monoscat
