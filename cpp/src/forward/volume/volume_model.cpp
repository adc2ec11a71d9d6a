#include "forward/volume/volume_model.hpp"

#include "forward/volume/experiment.hpp"

namespace monoscat {
namespace {

/// Of the linear solves: well below the error of a fit's grid. Each digit more costs iterations.
constexpr double tolerance = 1e-5;

class VolumeFields final : public ForwardModel::Solution {
public:
  VolumeFields(const Experiment& experiment, const Vector& contrast)
      : experiment_(experiment), scattering_(experiment.solve(contrast, tolerance)) {}

  const ComplexMatrix& samples() const override { return scattering_.samples; }
  Sensitivity sensitivity(const Cells& cells) const override {
    return experiment_.sensitivity(scattering_, cells);
  }
  ComplexMatrix radiate(const Cells& cells, const ComplexMatrix& currents) const override {
    return experiment_.radiate(scattering_, cells, currents, tolerance);
  }

private:
  const Experiment& experiment_;
  Scattering scattering_;
};

class VolumeModel final : public ForwardModel {
public:
  VolumeModel(const Grid& grid, const Measurement& measurement)
      : experiment_(grid, measurement.k, measurement.sources, measurement.receivers) {}

  std::unique_ptr<const Solution> solve(const Vector& contrast) const override {
    return std::make_unique<VolumeFields>(experiment_, contrast);
  }

private:
  Experiment experiment_;
};

} // namespace

std::unique_ptr<const ForwardModel> volume_model(const Grid& grid, const Measurement& measurement) {
  return std::make_unique<VolumeModel>(grid, measurement);
}

} // namespace monoscat
