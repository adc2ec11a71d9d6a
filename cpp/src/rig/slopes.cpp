#include "rig/slopes.hpp"

#include "experiment/patterns.hpp"

namespace monoscat {
namespace {

/// In radians of the wave. A shorter shift would show the errors of the solvers.
constexpr double probing_shift = 0.02;
/// In one simulation, whose memory grows as their square.
constexpr Index most_probes = 1024;

/// The antennas, followed by a changed copy of them for each of these slopes.
Ports with_probes(const Ports& antennas, Index order, Index first, Index count, double shift) {
  const Index size = antennas.count(), dimension = antennas.coordinates.cols();
  Ports probes{false, antennas.coordinates.replicate(count + 1, 1), {}};
  if (order > 0) probes.patterns = patterns_to_order(antennas, order).replicate(count + 1, 1);
  for (Index i = 0; i < count; ++i) {
    if (first + i < dimension) {
      probes.coordinates.col(first + i).segment((i + 1) * size, size).array() += shift;
    } else {
      auto patterns = probes.patterns.middleRows((i + 1) * size, size);
      patterns.setZero();
      patterns.col(first + i - dimension).setOnes();
    }
  }
  return probes;
}

/// `seen_by` gives a row for each of some antennas, which take the place of these.
std::vector<ComplexMatrix> slopes_by(const Ports& antennas, Index order, double shift,
                                     const std::function<ComplexMatrix(const Ports&)>& seen_by) {
  const Index size = antennas.count(), dimension = antennas.coordinates.cols(),
              total = slope_count(static_cast<int>(dimension), order),
              batch = std::max<Index>(most_probes / size - 1, 1);
  std::vector<ComplexMatrix> slopes;
  for (Index first = 0; first < total; first += batch) {
    const Index count = std::min(batch, total - first);
    const ComplexMatrix samples = seen_by(with_probes(antennas, order, first, count, shift));
    for (Index i = 0; i < count; ++i) {
      ComplexMatrix& slope = slopes.emplace_back(samples.middleRows((i + 1) * size, size));
      if (first + i < dimension) slope = (slope - samples.topRows(size)) / shift;
    }
  }
  return slopes;
}

/// A column for each slope.
ComplexMatrix changes(const Ports& from, const Ports& to, Index order) {
  const Index dimension = from.coordinates.cols();
  ComplexMatrix values(from.coordinates.rows(), slope_count(static_cast<int>(dimension), order));
  values.leftCols(dimension) = (to.coordinates - from.coordinates).cast<Complex>();
  if (order > 0)
    values.rightCols(2 * order + 1) = patterns_to_order(to, order) - patterns_to_order(from, order);
  return values;
}

} // namespace

Response::Response(const Scatter& scatter, Experiment present, Index order)
    : present_(std::move(present)) {
  const Ports &sources = present_.sources, &receivers = present_.receivers;
  const double shift = probing_shift / std::abs(present_.k);
  slopes_.order = order;
  slopes_.samples = scatter(present_);
  slopes_.by_receiver = slopes_by(receivers, order, shift, [&](const Ports& probes) {
    return scatter({present_.k, sources, probes, present_.polarization});
  });
  if (sources.far) {
    slopes_.by_source.assign(slopes_.by_receiver.size(), 0 * slopes_.samples);
    return;
  }
  // By reciprocity, sources are probed as receivers.
  const Experiment reversed{present_.k, receivers, sources, present_.polarization};
  slopes_.by_source =
      same_experiment(present_, reversed, 1e-12)
          ? slopes_.by_receiver
          : slopes_by(sources, order, shift, [&](const Ports& probes) {
              return scatter({present_.k, receivers, probes, present_.polarization});
            });
  for (ComplexMatrix& slope : slopes_.by_source) slope.transposeInPlace();
}

Slopes Response::at(const Experiment& experiment) const {
  const ComplexMatrix of_receivers = changes(present_.receivers, experiment.receivers, order()),
                      of_sources = changes(present_.sources, experiment.sources, order());
  Slopes slopes = slopes_;
  for (Index i = 0; i < of_receivers.cols(); ++i)
    slopes.samples += of_receivers.col(i).asDiagonal() * slopes.by_receiver[i] +
                      slopes.by_source[i] * of_sources.col(i).asDiagonal();
  return slopes;
}

} // namespace monoscat
