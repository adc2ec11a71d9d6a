#include "forward/model.hpp"

#include "forward/volume/volume_solver.hpp"

namespace monoscat {
namespace {

class SolvedMedium final : public ForwardModel::Solution {
public:
  SolvedMedium(const VolumeSolver& solver, Scattering scattering)
      : solver_(solver), scattering_(std::move(scattering)) {}

  const ComplexMatrix& samples() const override { return scattering_.samples; }
  Sensitivity sensitivity(const Cells& cells) const override {
    return solver_.sensitivity(scattering_, cells);
  }
  ComplexMatrix radiate(const Cells& cells, const ComplexMatrix& currents) const override {
    return solver_.radiate(scattering_, cells, currents);
  }
  std::unique_ptr<const Solution> solve_similar(const Filling& filling) const override {
    return std::make_unique<SolvedMedium>(solver_, solver_.solve(filling, &scattering_));
  }

private:
  const VolumeSolver& solver_;
  Scattering scattering_;
};

class VolumeModel final : public ForwardModel {
public:
  VolumeModel(const Grid& grid, const ModelledExperiment& experiment, double tolerance)
      : solver_(grid, experiment, tolerance) {}

  std::unique_ptr<const Solution> solve(const Filling& filling) const override {
    return std::make_unique<SolvedMedium>(solver_, solver_.solve(filling));
  }

private:
  VolumeSolver solver_;
};

} // namespace

ModelFactory volume_model(double tolerance) {
  return [tolerance](const Grid& grid, const ModelledExperiment& experiment) {
    return std::make_unique<VolumeModel>(grid, experiment, tolerance);
  };
}

} // namespace monoscat
