#include "experiment/uniform/direct_slopes.hpp"

#include "experiment/uniform/free_space.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

void set_slopes_of_points(const Experiment& experiment, Index receiver, Index source,
                          Slopes& slopes) {
  const Ports& sources = experiment.sources;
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

Slopes direct_slopes(const Experiment& experiment, const ComplexMatrix& wave, Index order) {
  const std::vector<ComplexMatrix> zeros(
      slope_count(experiment.dimension(), order),
      ComplexMatrix::Zero(experiment.receivers.count(), experiment.sources.count()));
  Slopes slopes{wave, zeros, zeros, order};
  const ComplexMatrix receiving = patterns_to_order(experiment.receivers, order),
                      sending = patterns_to_order(experiment.sources, order);
  parallel_blocks(experiment.sources.count(), 8, [&](Index first, Index count) {
    for (Index source = first; source < first + count; ++source) {
      for (Index receiver = 0; receiver < experiment.receivers.count(); ++receiver) {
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

} // namespace monoscat
