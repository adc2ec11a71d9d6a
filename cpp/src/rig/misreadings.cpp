#include "rig/misreadings.hpp"

#include "geometry/cells.hpp"
#include "linalg/dense.hpp"
#include "rig/echoes.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

/// The column in which each row is largest, where those form cycles. Other rows keep their own.
Cells cycles_of(const Matrix& overlaps) {
  Cells best(overlaps.rows()), places = indices_below(overlaps.rows());
  for (Index row = 0; row < overlaps.rows(); ++row) overlaps.row(row).maxCoeff(&best[row]);
  for (Index first = 0; first < length(best); ++first) {
    Index next = best[first];
    for (Index step = 0; step < length(best) && next != first; ++step) next = best[next];
    if (next == first) places[first] = best[first];
  }
  return places;
}

ComplexMatrix phases_or_zero(const ComplexMatrix& samples) {
  return samples.array().isFinite().select(phases_of(samples), 0);
}

/// The samples, and the calibrator's if there are any.
template <class Change> void change_scattered(Measurement& data, const Change& change) {
  for (ComplexMatrix* samples : {&data.values, &data.recording.calibrator_values})
    if (samples->size() > 0) *samples = change(*samples);
}

} // namespace

// An antenna's samples match the direct wave of its true place, whatever its own gain is.
std::optional<Cabling> find_cabling(const RigCalibration& plain) {
  const RigLayout& layout = plain.layout();
  const Index rows = layout.stated(0).receivers.count(), columns = layout.stated(0).sources.count();
  Matrix of_receivers = Matrix::Zero(rows, rows), of_sources = Matrix::Zero(columns, columns);
  for (Index set = 0; set < layout.set_count(); ++set) {
    const ComplexMatrix heard =
                            phases_or_zero(plain.recorded()[set].recording.reference.cwiseQuotient(
                                gains_of(layout.rig(plain.empty_rig().gains.unknowns, set)))),
                        direct = phases_or_zero(direct_wave(layout.stated(set)));
    of_receivers += complex_product(heard, direct.conjugate(), Form::transpose_right).cwiseAbs();
    of_sources += complex_product(heard, direct, Form::adjoint_left).cwiseAbs();
  }
  Cabling found{cycles_of(of_receivers), cycles_of(of_sources)};
  if (found.receivers == indices_below(rows) && found.sources == indices_below(columns))
    return std::nullopt;
  return found;
}

Measurement with_cabling(Measurement data, const Cabling& cabling) {
  const auto moved = [&](const ComplexMatrix& samples) {
    ComplexMatrix in_place = samples;
    in_place(cabling.receivers, cabling.sources) = samples;
    return in_place;
  };
  change_scattered(data, moved);
  data.recording.reference = moved(data.recording.reference);
  return data;
}

ComplexMatrix line_over_point(const Experiment& experiment) {
  Experiment in_space = experiment;
  for (Ports* side : {&in_space.sources, &in_space.receivers})
    side->coordinates.conservativeResizeLike(Matrix::Zero(side->count(), 3));
  return direct_wave(experiment).cwiseQuotient(direct_wave(in_space));
}

Measurement with_line_antennas(Measurement data, const Rig& placed, const Vector& center) {
  const auto legs = [&](const Ports& side) -> Vector {
    return (side.coordinates.rowwise() - center.transpose()).rowwise().norm();
  };
  const Matrix paths = legs(data.receivers).replicate(1, data.sources.count()).rowwise() +
                       legs(data.sources).transpose();
  const ComplexMatrix factors =
      std::sqrt(2 * pi * imaginary_unit / data.k) * paths.cwiseSqrt().cast<Complex>();
  change_scattered(
      data, [&](const ComplexMatrix& samples) { return samples.cwiseProduct(factors).eval(); });
  data.recording.reference.array() *= line_over_point(experiment_with(placed, data)).array();
  data.noise.per_sample *= factors.cwiseAbs().mean();
  return data;
}

Measurement with_surroundings(Measurement data, const Surroundings& found,
                              const Enclosure& enclosure) {
  data.k = found.k;
  if (found.echo == 0.0) return data;
  const Experiment fitted = experiment_with(found.rig, data);
  const ComplexMatrix gains = gains_of(found.rig);
  change_scattered(data, [&](const ComplexMatrix& samples) -> ComplexMatrix {
    return gains.cwiseProduct(
        without_echoes({fitted, samples.cwiseQuotient(gains)}, found.echo, enclosure));
  });
  data.recording.reference -= gains.cwiseProduct(echoes_in(fitted, found.echo).samples);
  return data;
}

} // namespace monoscat
