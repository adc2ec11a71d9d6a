#include "forward/known/known_model.hpp"

#include "data/samples.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// Enough for a series of measurements at several frequencies.
constexpr Index remembered_rigs = 32;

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

Illumination KnownModel::simulate(const Measurement& rig, const Matrix& points) const {
  if (!box) return {ComplexMatrix::Zero(rig.values.rows(), rig.values.cols()), 0};
  if (points.size() == 0) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [earlier, error] : remembered_)
      if (same_experiment(earlier, rig, 1e-12)) return {earlier.values, error};
  }
  Measurement blank =
      blank_measurement(wave_number(rig), rig.sources, rig.receivers, rig.polarization);
  Illumination result;
  try {
    result = solve(blank, points);
  } catch (const InputError& error) {
    throw InputError(message("the known object cannot be simulated: ", error.what()));
  }
  blank.values = result.samples;
  const std::scoped_lock lock(mutex_);
  remembered_.emplace_front(std::move(blank), result.error);
  if (length(remembered_) > remembered_rigs) remembered_.pop_back();
  return result;
}

KnownObject::KnownObject(std::vector<Scatterer> scene) : model_(known_curves(std::move(scene))) {}
KnownObject::KnownObject(const Medium& medium) : model_(known_medium(medium)) {}

} // namespace monoscat
