#include "rig/echoes.hpp"

#include "experiment/experiment.hpp"
#include "experiment/patterns.hpp"
#include "linalg/dense.hpp"
#include "rig/any_scatterer.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// The echoes also need the object's field between pairs that were not measured. Each round takes
/// that from a fit of outgoing waves to the last round's samples.
constexpr int echo_rounds = 6;

/// The receivers, and then the near sources that are not receivers.
Ports near_antennas(const Experiment& experiment) {
  const Ports &receivers = experiment.receivers, &sources = experiment.sources;
  Vector apart = Vector::Constant(sources.count(), sources.far ? 0 : 1);
  for (const Transceiver& each : transceivers_of(experiment)) apart(each.source) = 0;
  const Cells others = nonzero_cells(apart);
  Ports antennas{false, Matrix(receivers.count() + length(others), experiment.dimension())};
  antennas.coordinates << receivers.coordinates, sources.coordinates(others, all);
  if (const Index order = receivers.patterns.cols() / 2; order > 0) {
    antennas.patterns.resize(antennas.count(), 2 * order + 1);
    antennas.patterns << receivers.patterns, patterns_to_order(sources, order)(others, all);
  }
  return antennas;
}

/// No antenna hears its own direct wave.
ComplexMatrix field_between(Experiment experiment, const Ports& sources, const Ports& receivers,
                            const Scatter& object) {
  experiment.sources = sources;
  experiment.receivers = receivers;
  const ComplexMatrix direct = or_zero(direct_wave(experiment));
  return object ? direct + object(experiment) : direct;
}

/// I - t G among some ports, which undoes their echoes of each other.
ComplexMatrix undoing(const Experiment& experiment, const Ports& ports, Complex strength) {
  ComplexMatrix matrix = ComplexMatrix::Identity(ports.count(), ports.count());
  if (!ports.far) matrix -= strength * field_between(experiment, ports, ports, nullptr);
  return matrix;
}

} // namespace

Echoes echoes_in(const Experiment& experiment, Complex strength, const Scatter& object) {
  const Ports antennas = near_antennas(experiment);
  const ComplexMatrix among = field_between(experiment, antennas, antennas, object);
  const ComplexLu repeated(ComplexMatrix::Identity(among.rows(), among.cols()) - strength * among);
  const ComplexMatrix heard = among.topRows(experiment.receivers.count()),
                      lit = repeated.solve(
                          field_between(experiment, experiment.sources, antennas, object));
  return {strength * complex_product(heard, lit), complex_product(heard, repeated.solve(lit))};
}

ComplexMatrix without_echoes(Measurement data, Complex strength, const Enclosure& enclosure) {
  const ComplexMatrix whole = data.values + echoes_in(data, strength).samples,
                      left = undoing(data, data.receivers, strength),
                      right = undoing(data, data.sources, strength);
  const auto undone = [&](const ComplexMatrix& samples) {
    return complex_product(complex_product(left, or_zero(samples)), right);
  };
  // Adding this keeps a sample that was not measured so.
  const ComplexMatrix gaps = 0 * data.values;
  data.values = undone(data.values) + gaps;
  for (int round = 0; round < echo_rounds; ++round) {
    const AnyScatterer found = fit_tightly(data, enclosure, std::nullopt, 0);
    const Scatter object = [&](const Experiment& each) {
      return found.waves.samples(found.fit.coefficients, each.sources, each.receivers);
    };
    const ComplexMatrix plain = object(data);
    data.values = plain + undone(whole - plain - echoes_in(data, strength, object).samples) + gaps;
  }
  return data.values;
}

} // namespace monoscat
