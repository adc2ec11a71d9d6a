#include "forward/volume/volume_solver.hpp"

#include "experiment/experiment.hpp"
#include "forward/model.hpp"
#include "forward/volume/equation.hpp"
#include "linalg/gmres.hpp"

namespace monoscat {
namespace {

/// The accuracy of the incident waves, as a share of the tolerance. Their error reaches the samples
/// whole.
constexpr double wave_accuracy = 0.03;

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

VolumeSolver::VolumeSolver(const Grid& grid, const ModelledExperiment& experiment, double tolerance)
    : elements_(grid, experiment),
      green_(elements_.lattice(), experiment, wave_accuracy * tolerance),
      waves_(green_.grid(), experiment, wave_accuracy * tolerance), tolerance_(tolerance) {}

// The field in metal is a small difference, to which the samples are very sensitive.
double VolumeSolver::tolerance_for(const Filling& filling) const {
  return filling.metal.isZero(0) ? tolerance_ : std::min(tolerance_, single_tolerance);
}

Scattering VolumeSolver::solve(Filling filling, const Scattering* similar) const {
  const ComplexVector strengths = elements_.strengths(filling);
  const Cells sites = nonzero_cells(strengths.real().cwiseAbs() + strengths.imag().cwiseAbs());
  Scattering result{std::move(filling), elements_.link(sites), strengths(sites), {}, {}};
  ComplexMatrix incident = result.support.to_sites(waves_.on(result.support.points));
  std::function<ComplexMatrix()> guess;
  if (similar != nullptr && !similar->support.points.empty())
    guess = [&]() -> ComplexMatrix {
      return result.strengths.asDiagonal() * total_fields(*similar, result.support);
    };
  VolumeFields fields = solve_volume(green_, result.support, result.strengths, incident,
                                     tolerance_for(result.filling), guess);
  // Schwinger's variational form: with the residuals, the error is of second order in them.
  incident = (incident + fields.residuals).conjugate();
  const ComplexMatrix reactions = complex_product(incident, fields.currents, Form::adjoint_left);
  result.samples =
      complex_product(waves_.receiver_mix().conjugate(),
                      complex_product(green_.strength() / 2.0 * (reactions + reactions.transpose()),
                                      waves_.source_mix()),
                      Form::adjoint_left);
  result.currents = result.support.to_points(std::move(fields.currents));
  return result;
}

ComplexMatrix VolumeSolver::total_fields(const Scattering& scattering, const Link& link) const {
  ComplexMatrix fields =
      green_.radiate(link.points, scattering.support.points, scattering.currents, tolerance_);
  fields += waves_.on(link.points);
  return link.to_sites(std::move(fields));
}

ComplexMatrix VolumeSolver::source_fields(const Scattering& scattering, const Cells& cells) const {
  return complex_product(total_fields(scattering, elements_.link(elements_.sites_of(cells))),
                         waves_.source_mix());
}

Sensitivity VolumeSolver::sensitivity(const Scattering& scattering, const Cells& cells) const {
  return {total_fields(scattering, elements_.link(elements_.sites_of(cells))),
          green_.strength() * waves_.source_mix(), waves_.receiver_mix(),
          elements_.rates(scattering.filling, cells), elements_.sites_a_cell()};
}

ComplexMatrix VolumeSolver::radiate(const Scattering& scattering, const Cells& cells,
                                    const ComplexMatrix& currents) const {
  const auto field = [&](const Link& to, const Link& from, const ComplexMatrix& sent) {
    return to.to_sites(green_.radiate(to.points, from.points, from.to_points(sent), tolerance_));
  };
  const Link here = elements_.link(elements_.sites_of(cells));
  const Link& support = scattering.support;
  const VolumeFields inside =
      solve_volume(green_, support, scattering.strengths, field(support, here, currents),
                   tolerance_for(scattering.filling));
  return field(here, here, currents) + field(here, support, inside.currents);
}

ModelFactory volume_model(double tolerance) {
  return [tolerance](const Grid& grid, const ModelledExperiment& experiment) {
    return std::make_unique<VolumeModel>(grid, experiment, tolerance);
  };
}

} // namespace monoscat
