#include "rig/slopes.hpp"

#include "experiment/patterns.hpp"
#include "runtime/parallel.hpp"
#include "samples/direct_wave.hpp"
#include "special/modes.hpp"

namespace monoscat {
namespace {

/// In radians of the wave. A shorter shift would show the errors of the solvers.
constexpr double probing_shift = 0.02;
/// In one simulation, whose memory grows as their square.
constexpr Index most_probes = 1024;

Index slope_count(int dimension, Index order) {
  return dimension + (order > 0 ? 2 * order + 1 : 0);
}

/// The antennas, followed by a changed copy of them for each of these slopes.
Antennas with_probes(const Antennas& antennas, Index order, Index first, Index count,
                     double shift) {
  const Index size = antennas.coordinates.rows(), dimension = antennas.coordinates.cols();
  Antennas probes{false, antennas.coordinates.replicate(count + 1, 1), {}};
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
std::vector<ComplexMatrix> slopes_by(const Antennas& antennas, Index order, double shift,
                                     const std::function<ComplexMatrix(const Antennas&)>& seen_by) {
  const Index size = antennas.coordinates.rows(), dimension = antennas.coordinates.cols(),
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
ComplexMatrix changes(const Antennas& from, const Antennas& to, Index order) {
  const Index dimension = from.coordinates.cols();
  ComplexMatrix values(from.coordinates.rows(), slope_count(static_cast<int>(dimension), order));
  values.leftCols(dimension) = (to.coordinates - from.coordinates).cast<Complex>();
  if (order > 0)
    values.rightCols(2 * order + 1) = patterns_to_order(to, order) - patterns_to_order(from, order);
  return values;
}

void set_slopes_of_points(const Experiment& experiment, Index receiver, Index source,
                          Slopes& slopes) {
  const Antennas& sources = experiment.sources;
  Eigen::Vector3d heading = Eigen::Vector3d::Zero();
  heading.head(experiment.dimension()) = sources.coordinates.row(source);
  Complex rate = slopes.samples(receiver, source);
  if (!sources.far) {
    heading.head(experiment.dimension()) -= experiment.receivers.coordinates.row(receiver);
    rate = outgoing_orders(1, experiment.k, heading.norm(), experiment.dimension())(1);
    heading = -heading.normalized();
  }
  for (int axis = 0; axis < experiment.dimension(); ++axis)
    slopes.by_receiver[axis](receiver, source) =
        imaginary_unit * experiment.k * rate * heading(axis);
}

void set_slopes_of_patterns(const Experiment& experiment, const ComplexVector& receiving,
                            const ComplexVector& sending, Index receiver, Index source,
                            Slopes& slopes) {
  const Index order = slopes.order;
  const ComplexVector line = arriving_orders(experiment, ComplexVector::Ones(1), receiver, source,
                                             2 * order + 1),
                      arriving = experiment.sources.far ? line.segment(order, 2 * order + 3)
                                                        : shaped(sending, line),
                      heard = shaped(receiving, arriving),
                      by_receiver = facing(arriving.segment(1, 2 * order + 1)),
                      by_source = shaped(receiving, line.segment(1, 4 * order + 1));
  slopes.by_receiver[0](receiver, source) = slope_along(1, experiment.k, heard);
  slopes.by_receiver[1](receiver, source) = slope_along(imaginary_unit, experiment.k, heard);
  for (Index n = 0; n <= 2 * order; ++n) {
    slopes.by_receiver[2 + n](receiver, source) = by_receiver(n);
    slopes.by_source[2 + n](receiver, source) = by_source(n);
  }
}

} // namespace

Slopes& Slopes::operator+=(const Slopes& other) {
  samples += other.samples;
  for (Index i = 0; i < length(by_receiver); ++i) {
    by_receiver[i] += other.by_receiver[i];
    by_source[i] += other.by_source[i];
  }
  return *this;
}

Slopes direct_slopes(const Experiment& experiment, Index order) {
  const std::vector<ComplexMatrix> zeros(
      slope_count(experiment.dimension(), order),
      ComplexMatrix::Zero(experiment.receiver_count(), experiment.source_count()));
  Slopes slopes{direct_wave(experiment), zeros, zeros, order};
  const ComplexMatrix receiving = patterns_to_order(experiment.receivers, order),
                      sending = patterns_to_order(experiment.sources, order);
  parallel_blocks(experiment.source_count(), 8, [&](Index first, Index count) {
    for (Index source = first; source < first + count; ++source) {
      for (Index receiver = 0; receiver < experiment.receiver_count(); ++receiver) {
        if (std::isnan(slopes.samples(receiver, source).real())) continue;
        if (order == 0) {
          set_slopes_of_points(experiment, receiver, source, slopes);
        } else {
          set_slopes_of_patterns(experiment, facing(receiving.row(receiver)), sending.row(source),
                                 receiver, source, slopes);
        }
      }
    }
  });
  for (int axis = 0; axis < experiment.dimension(); ++axis)
    slopes.by_source[axis] = -slopes.by_receiver[axis];
  return slopes;
}

Response::Response(const Scatter& scatter, Experiment present, Index order)
    : present_(std::move(present)) {
  const Antennas &sources = present_.sources, &receivers = present_.receivers;
  const double shift = probing_shift / std::abs(present_.k);
  slopes_.order = order;
  slopes_.samples = scatter(present_);
  slopes_.by_receiver = slopes_by(receivers, order, shift, [&](const Antennas& probes) {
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
          : slopes_by(sources, order, shift, [&](const Antennas& probes) {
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
