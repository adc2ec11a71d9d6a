#include "samples/missing.hpp"

namespace monoscat {
namespace {

/// A receiver within this share of the rig's size from a source is the same antenna.
constexpr double same_place = 1e-6;

/// Visits the two entries of each reciprocal pair once.
template <class Entries, class Visit>
void for_each_pair(const Measurement& data, Entries& entries, const Visit& visit) {
  const std::vector<Transceiver> antennas = transceivers_of(data);
  for (auto a = antennas.begin(); a != antennas.end(); ++a)
    for (auto b = antennas.begin(); b != a; ++b)
      visit(entries(a->receiver, b->source), entries(b->receiver, a->source));
}

} // namespace

// A far one sends against the direction in which it observes.
std::vector<Transceiver> transceivers_of(const Experiment& experiment) {
  std::vector<Transceiver> found;
  if (experiment.sources.far != experiment.receivers.far) return found;
  const Matrix& receivers = experiment.receivers.coordinates;
  const Matrix sources = reversed(experiment.sources).coordinates;
  const double size = (receivers.rowwise() - receivers.row(0)).cwiseAbs().maxCoeff();
  for (Index source = 0; source < sources.rows(); ++source) {
    Index receiver = 0;
    if ((receivers.rowwise() - sources.row(source)).rowwise().norm().minCoeff(&receiver) <=
        same_place * size)
      found.push_back({receiver, source});
  }
  return found;
}

Measurement without_zeros(Measurement data) {
  if (data.certain.every_sample || weighted_values(data).isZero(0)) return data;
  data.values = (data.values.array() == Complex(0)).select(Complex(std::nan("")), data.values);
  return data;
}

Measurement without_copies(Measurement data) {
  for_each_pair(data, data.values, [](const Complex& one, Complex& other) {
    if (one == other) other = std::nan("");
  });
  return data;
}

std::vector<Complex> reciprocal_differences(const Measurement& data) {
  const ComplexMatrix weighted =
      scales_of(data.receivers).asDiagonal() * data.values * scales_of(data.sources).asDiagonal();
  std::vector<Complex> differences;
  for_each_pair(data, weighted, [&](Complex one, Complex other) {
    if (std::norm(one - other) > 0) differences.push_back(one - other);
  });
  return differences;
}

Matrix measured_either_way(const Measurement& data) {
  Matrix measured = measured_mask(data);
  for_each_pair(data, measured,
                [](double& one, double& other) { one = other = std::max(one, other); });
  return measured;
}

} // namespace monoscat
