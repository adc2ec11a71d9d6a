#include "forward/volume/experiment.hpp"

#include "forward/volume/equation.hpp"

namespace monoscat {
namespace {

/// Of the tolerance. An error in the incident waves reaches the samples whole.
constexpr double wave_accuracy = 0.03;

} // namespace

Experiment::Experiment(const Grid& grid, double k, const Antennas& sources,
                       const Antennas& receivers, double tolerance)
    : green_(grid, k), waves_(grid, k, sources, receivers, wave_accuracy * tolerance),
      cell_strength_(k * k * grid.pixel_volume()), tolerance_(tolerance) {}

Scattering Experiment::solve(const Vector& contrast, const Scattering* similar) const {
  Scattering result{nonzero_cells(contrast), {}, {}, {}};
  result.contrast = contrast(result.support);
  ComplexMatrix incident = waves_.on(result.support);
  std::function<ComplexMatrix()> guess;
  if (similar != nullptr && !similar->support.empty())
    guess = [&]() -> ComplexMatrix {
      return result.contrast.asDiagonal() * total_fields(*similar, result.support);
    };
  VolumeFields fields =
      solve_volume(green_, result.support, result.contrast, incident, tolerance_, guess);
  // Schwinger's variational form: with the residuals, the error is of second order in them.
  incident = (incident + fields.residuals).conjugate();
  const ComplexMatrix reactions = complex_product(incident, fields.currents, Form::adjoint_left);
  result.samples =
      complex_product(waves_.receiver_mix().conjugate(),
                      complex_product(cell_strength_ / 2 * (reactions + reactions.transpose()),
                                      waves_.source_mix()),
                      Form::adjoint_left);
  result.currents = std::move(fields.currents);
  return result;
}

ComplexMatrix Experiment::total_fields(const Scattering& scattering, const Cells& cells) const {
  ComplexMatrix fields = green_.radiate(cells, scattering.support, scattering.currents, tolerance_);
  fields += waves_.on(cells);
  return fields;
}

Sensitivity Experiment::sensitivity(const Scattering& scattering, const Cells& cells) const {
  return {total_fields(scattering, cells), cell_strength_ * waves_.source_mix(),
          waves_.receiver_mix()};
}

ComplexMatrix Experiment::radiate(const Scattering& scattering, const Cells& cells,
                                  const ComplexMatrix& currents) const {
  const Cells& support = scattering.support;
  const VolumeFields inside =
      solve_volume(green_, support, scattering.contrast,
                   green_.radiate(support, cells, currents, tolerance_), tolerance_);
  return green_.radiate(cells, cells, currents, tolerance_) +
         green_.radiate(cells, support, inside.currents, tolerance_);
}

} // namespace monoscat
