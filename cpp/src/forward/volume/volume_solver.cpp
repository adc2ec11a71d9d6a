#include "forward/volume/volume_solver.hpp"

#include "forward/volume/equation.hpp"
#include "linalg/gmres.hpp"

namespace monoscat {
namespace {

/// The accuracy of the incident waves, as a share of the tolerance. Their error reaches the samples
/// whole.
constexpr double wave_accuracy = 0.03;

} // namespace

VolumeSolver::VolumeSolver(const Grid& grid, const ModelledExperiment& experiment, double tolerance)
    : elements_(grid, experiment),
      green_(elements_.lattice(), experiment, wave_accuracy * tolerance),
      waves_(green_.grid(), experiment, wave_accuracy * tolerance), tolerance_(tolerance) {}

std::unique_ptr<const ForwardModel::Solution> VolumeSolver::solve(const Filling& filling) const {
  return std::make_unique<Scattering>(*this, filling);
}

ModelFactory volume_model(double tolerance) {
  return [tolerance](const Grid& grid, const ModelledExperiment& experiment) {
    return std::make_unique<VolumeSolver>(grid, experiment, tolerance);
  };
}

Scattering::Scattering(const VolumeSolver& solver, Filling filling, const Scattering* similar)
    : solver_(solver), filling_(std::move(filling)) {
  const Waves& waves = solver.waves_;
  const ComplexVector strengths = solver.elements_.strengths(filling_);
  const Cells sites = nonzero_cells(strengths.real().cwiseAbs() + strengths.imag().cwiseAbs());
  support_ = solver.elements_.link(sites);
  strengths_ = strengths(sites);
  ComplexMatrix incident = support_.to_sites(waves.on(support_.points));
  std::function<ComplexMatrix()> guess;
  if (similar != nullptr && !similar->is_empty())
    guess = [&]() -> ComplexMatrix {
      return strengths_.asDiagonal() * similar->total_fields(support_);
    };
  VolumeFields fields =
      solve_volume(solver.green_, support_, strengths_, incident, tolerance(), guess);
  // Schwinger's variational form: with the residuals, the error is of second order in them.
  incident = (incident + fields.residuals).conjugate();
  const ComplexMatrix reactions = complex_product(incident, fields.currents, Form::adjoint_left);
  samples_ = complex_product(
      waves.receiver_mix().conjugate(),
      complex_product(solver.green_.strength() / 2.0 * (reactions + reactions.transpose()),
                      waves.source_mix()),
      Form::adjoint_left);
  currents_ = support_.to_points(std::move(fields.currents));
}

// The field in metal is a small difference, to which the samples are very sensitive.
double Scattering::tolerance() const {
  return filling_.metal.isZero(0) ? solver_.tolerance_
                                  : std::min(solver_.tolerance_, single_tolerance);
}

ComplexMatrix Scattering::total_fields(const Link& link) const {
  ComplexMatrix fields =
      solver_.green_.radiate(link.points, support_.points, currents_, solver_.tolerance_);
  fields += solver_.waves_.on(link.points);
  return link.to_sites(std::move(fields));
}

ComplexMatrix Scattering::source_fields(const Cells& cells) const {
  return complex_product(total_fields(link_of(cells)), solver_.waves_.source_mix());
}

Sensitivity Scattering::sensitivity(const Cells& cells) const {
  return {total_fields(link_of(cells)), solver_.green_.strength() * solver_.waves_.source_mix(),
          solver_.waves_.receiver_mix(), solver_.elements_.rates(filling_, cells),
          solver_.elements_.sites_a_cell()};
}

ComplexMatrix Scattering::radiate(const Cells& cells, const ComplexMatrix& currents) const {
  const Green& green = solver_.green_;
  const auto field = [&](const Link& to, const Link& from, const ComplexMatrix& sent) {
    return to.to_sites(
        green.radiate(to.points, from.points, from.to_points(sent), solver_.tolerance_));
  };
  const Link here = link_of(cells);
  const VolumeFields inside =
      solve_volume(green, support_, strengths_, field(support_, here, currents), tolerance());
  return field(here, here, currents) + field(here, support_, inside.currents);
}

} // namespace monoscat
