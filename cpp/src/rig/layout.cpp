#include "rig/layout.hpp"

#include "runtime/numbers.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

// Root mean squares before any data. They only settle what the data leave open.
/// Of a shift along an axis, in radians of the shortest wave.
constexpr double shift_spread = 0.5;
/// The prior spread of the shared pattern's term of order n, times n squared.
constexpr double shared_spread = 3;
/// The prior spread of each term of an antenna's own pattern.
constexpr double own_spread = 0.05;
/// Antennas whose distances from the centre are within this ratio stand on a ring.
constexpr double ring_roundness = 0.85;

Complex complex_at(const Matrix& values, Index row, Index set) {
  return {values(row, set), values(row + 1, set)};
}

/// The translations of some points, and their rotations if asked for, by Gram and Schmidt's method.
Matrix rigid_motions(Matrix places, bool with_rotations) {
  const Index dimension = places.cols();
  places = (places.rowwise() - places.colwise().mean()).normalized().eval();
  Matrix motions(places.size(), 0);
  const auto add = [&](const Matrix& velocities) {
    Vector motion = velocities.transpose().reshaped();
    motion -= motions * (motions.transpose() * motion);
    // Points on a line do not move as they turn about it.
    if (!(motion.norm() > 1e-6)) return;
    motions.conservativeResize(Eigen::NoChange, motions.cols() + 1);
    motions.rightCols(1) = motion.normalized();
  };
  for (Index axis = 0; axis < dimension; ++axis) {
    add(Vector::Ones(places.rows()) * Vector::Unit(dimension, axis).transpose());
    for (Index other = 0; other < axis && with_rotations; ++other)
      add(places.col(axis) * Vector::Unit(dimension, other).transpose() -
          places.col(other) * Vector::Unit(dimension, axis).transpose());
  }
  return motions;
}

} // namespace

// Off a ring, it is the normal of the circle through an antenna and its two nearest neighbours.
Vector boresights(const Ports& antennas, const Vector& center) {
  const ComplexVector places = (antennas.coordinates.col(0).array() - center(0)).cast<Complex>() +
                               imaginary_unit * (antennas.coordinates.col(1).array() - center(1));
  const Vector radii = places.cwiseAbs();
  const bool ring = places.size() < 3 || radii.minCoeff() > ring_roundness * radii.maxCoeff();
  return Vector::NullaryExpr(places.size(), [&](Index i) {
    if (ring) return std::arg(-places(i));
    Vector distances = (places.array() - places(i)).abs();
    Complex tangent = 0;
    for (const double sign : {1, -1}) {
      Index nearest = i;
      distances = (distances.array() > 0).select(distances, infinity);
      if (std::isfinite(distances.minCoeff(&nearest)))
        tangent += sign / std::conj(places(nearest) - places(i));
      distances(nearest) = 0;
    }
    const Complex normal = imaginary_unit * tangent;
    return std::arg(dot(normal, places(i)) > 0 ? -normal : normal);
  });
}

Experiment experiment_with(const Rig& rig, Experiment stated) {
  stated.sources = rig.sources;
  stated.receivers = rig.receivers;
  return stated;
}

ComplexMatrix gains_of(const Rig& rig) {
  return rig.receiver_gains.lazyProduct(rig.source_gains.transpose());
}

RigLayout::RigLayout(std::vector<Experiment> stated, const Vector& center, double gain_spread,
                     bool anchored)
    : stated_(std::move(stated)), count_(stated_[0].receivers.count()),
      antenna_of_source_(stated_[0].sources.count(), -1), unit_(infinity) {
  const Experiment& first = stated_[0];
  for (const Experiment& each : stated_) unit_ = std::min(unit_, 1 / std::abs(each.k));
  for (const auto [receiver, source] : transceivers_of(first)) {
    antenna_of_source_[source] = receiver;
    transceivers_.push_back(source);
  }
  for (Index& antenna : antenna_of_source_)
    if (antenna < 0) antenna = count_++;
  near_count_ = first.sources.far ? first.receivers.count() : count_;

  Matrix places(near_count_, first.dimension());
  if (!first.sources.far) places(antenna_of_source_, all) = first.sources.coordinates;
  places.topRows(first.receivers.count()) = first.receivers.coordinates;
  // Plane waves would show a turn.
  unseen_motions_ = anchored ? Matrix(shift_count(), 0) : rigid_motions(places, !first.sources.far);

  if (first.dimension() == 2) {
    Vector angles(near_count_);
    if (!first.sources.far) angles(antenna_of_source_) = boresights(first.sources, center);
    angles.head(first.receivers.count()) = boresights(first.receivers, center);
    turns_ =
        ComplexMatrix::NullaryExpr(near_count_, Freedom::highest_order + 1,
                                   [&](Index i, Index n) { return cis(-as_real(n) * angles(i)); });
  }

  precisions_.setConstant(echo_term() + 2, 1 / square(own_spread));
  precisions_.tail(4).setOnes();
  precisions_.head(shared_term(0, 1)).setConstant(1 / square(gain_spread));
  precisions_.head(shift_count()).setConstant(0.5 / square(shift_spread));
  for (const Index side : {0, 1})
    for (Index n = 1; n <= Freedom::highest_order; ++n)
      precisions_.segment(shared_term(side, n), 2)
          .setConstant(square(as_real(n * n) / shared_spread));
}

RigUnknowns RigLayout::ideal() const { return {{}, Matrix::Zero(precisions_.size(), set_count())}; }

void RigLayout::set_gains(RigUnknowns& unknowns, Index set, const ComplexVector& receivers,
                          const ComplexVector& sources) const {
  const auto put = [&](Index row, Complex factor) {
    const Complex logarithm = std::isnormal(std::abs(factor)) ? std::log(factor) : 0;
    unknowns.values.col(set).segment(row, 2) << logarithm.real(), logarithm.imag();
  };
  const Freedom::Gains gains = unknowns.freedom.gains;
  const Complex received = gains == Freedom::Gains::common ? receivers.mean() : 1.0;
  Complex sent = gains == Freedom::Gains::common ? sources.mean() : 1.0;
  if (gains != Freedom::Gains::common) {
    Complex overlap = 0;
    double size = 0;
    for (const Index source : transceivers_) {
      overlap += sources(source) * std::conj(receivers(antenna_of_source_[source]));
      size += std::norm(receivers(antenna_of_source_[source]));
    }
    if (size > 0) sent = overlap / size;
    for (Index i = 0; i < receivers.size(); ++i) put(gain(i), receivers(i));
    for (Index source = 0; source < sources.size(); ++source) {
      const Index antenna = antenna_of_source_[source];
      if (side_of(antenna) == 1) {
        put(gain(antenna), sources(source) / sent);
      } else if (gains == Freedom::Gains::two_way) {
        put(sending_gain(antenna), sources(source) / (sent * receivers(antenna)));
      }
    }
  }
  put(common_gain(), received * sent);
}

void RigLayout::set_host(RigUnknowns& unknowns, Index set, Complex k) const {
  const Complex change = (k - stated_[set].k) / std::abs(stated_[set].k);
  unknowns.values.col(set).segment(host_term(), 2) << change.real(), change.imag();
}

// The shared terms are cos(n a) - 1, which leave the gain straight ahead as it is.
template <class Visit>
void RigLayout::for_each_term(const Freedom& freedom, Index antenna, const Visit& visit) const {
  for (Index n = 1; n <= freedom.pattern_order(); ++n) {
    const Complex turn = turns_(antenna, n);
    if (n <= freedom.order) {
      const Index row = shared_term(side_of(antenna), n);
      visit(row, n, turn / 2.0);
      visit(row, -n, std::conj(turn) / 2.0);
      visit(row, 0, Complex(-1));
    }
    if (freedom.own_patterns && n <= Freedom::own_order) {
      visit(own_term(antenna, n), n, turn);
      visit(own_term(antenna, -n), -n, std::conj(turn));
    }
  }
}

Rig RigLayout::rig(const RigUnknowns& unknowns, Index set) const {
  const Experiment& stated = stated_[set];
  const Index order = unknowns.freedom.pattern_order(), dimension = stated.dimension();
  const auto value = [&](Index row) { return complex_at(unknowns.values, row, set); };
  const auto place = [&](Ports& side, Index i, Index antenna) {
    if (side.far) return;
    side.coordinates.row(i) +=
        unit_ * unknowns.values.col(0).segment(dimension * antenna, dimension);
    if (order == 0) return;
    if (i == 0) side.patterns.setZero(side.coordinates.rows(), 2 * order + 1);
    side.patterns(i, order) = 1;
    for_each_term(unknowns.freedom, antenna, [&](Index row, Index n, Complex rate) {
      side.patterns(i, order + n) += rate * value(row);
    });
  };
  Rig rig{stated.k.real(), stated.sources, stated.receivers, ComplexVector(stated.sources.count()),
          ComplexVector(stated.receivers.count())};
  // A transceiver sends and receives with the same gain, unless the data say otherwise.
  const Complex half = value(common_gain()) / 2.0;
  for (Index i = 0; i < stated.receivers.count(); ++i) {
    place(rig.receivers, i, i);
    rig.receiver_gains(i) = std::exp(half + value(gain(i)));
  }
  for (Index j = 0; j < stated.sources.count(); ++j) {
    const Index antenna = antenna_of_source_[j];
    place(rig.sources, j, antenna);
    rig.source_gains(j) = std::exp(half + value(gain(antenna)) + value(sending_gain(antenna)));
  }
  return rig;
}

Experiment RigLayout::experiment(const RigUnknowns& unknowns, Index set) const {
  Experiment fitted = experiment_with(rig(unknowns, set), stated_[set]);
  fitted.k += std::abs(fitted.k) * complex_at(unknowns.values, host_term(), set);
  return fitted;
}

Complex RigLayout::echo(const RigUnknowns& unknowns, Index set) const {
  return complex_at(unknowns.values, echo_term(), set);
}

RigUnknowns RigLayout::with_freedom(const RigUnknowns& unknowns, const Freedom& freedom) const {
  RigUnknowns kept{freedom, ideal().values};
  const Cells rows = free(freedom);
  kept.values(rows, all) = unknowns.values(rows, all);
  return kept;
}

Cells RigLayout::free(const Freedom& freedom) const {
  Vector marks = Vector::Zero(precisions_.size());
  const auto mark = [&](Index row) { marks.segment(row, 2).setOnes(); };
  if (freedom.positions) marks.head(shift_count()).setOnes();
  mark(common_gain());
  for (Index antenna = 0; antenna < count_; ++antenna) {
    if (freedom.gains != Freedom::Gains::common) mark(gain(antenna));
    if (antenna < near_count_)
      for_each_term(freedom, antenna, [&](Index row, Index, Complex) { mark(row); });
  }
  if (freedom.gains == Freedom::Gains::two_way)
    for (const Index source : transceivers_) mark(sending_gain(antenna_of_source_[source]));
  if (freedom.speed) marks(host_term()) = 1;
  if (freedom.loss) marks(host_term() + 1) = 1;
  if (freedom.echoes) mark(echo_term());
  return nonzero_cells(marks);
}

SampleDerivatives RigLayout::derivatives(const Freedom& freedom, const Slopes& slopes,
                                         const ComplexMatrix& gains) const {
  const Cells rows = free(freedom);
  Cells column_of(precisions_.size(), -1);
  for (Index i = 0; i < length(rows); ++i) column_of[rows[i]] = i;
  const Index dimension = stated_[0].dimension();
  SampleDerivatives derivatives(length(rows));
  // By row. The two antennas of a sample may share some.
  std::vector<std::pair<Index, Complex>> rates;
  const auto add = [&](Index row, Complex rate) {
    if (column_of[row] < 0) return;
    const auto found = std::find_if(rates.begin(), rates.end(),
                                    [&](const auto& other) { return other.first == row; });
    (found == rates.end() ? rates.emplace_back(row, 0) : *found).second += rate;
  };
  for (Index sample = 0; sample < gains.size(); ++sample, derivatives.next_sample()) {
    const Complex value = slopes.samples(sample), factor = gains(sample);
    if (std::isnan(value.real())) continue;
    const Index receiver = sample % gains.rows(),
                source = antenna_of_source_[sample / gains.rows()];
    rates.clear();
    for (const Index row : {common_gain(), gain(receiver), gain(source), sending_gain(source)})
      add(row, value);
    for (const auto& end :
         {std::pair(receiver, &slopes.by_receiver), {source, &slopes.by_source}}) {
      const Index antenna = end.first;
      const std::vector<ComplexMatrix>& by = *end.second;
      if (antenna >= near_count_) continue;
      for (Index axis = 0; axis < dimension && freedom.positions; ++axis)
        derivatives.add(dimension * antenna + axis, unit_ * factor * by[axis](sample));
      for_each_term(freedom, antenna, [&](Index row, Index n, Complex rate) {
        add(row, rate * by[dimension + slopes.order + n](sample));
      });
    }
    if (freedom.echoes) add(echo_term(), slopes.by_echo(sample));
    if (freedom.speed) derivatives.add(column_of[host_term()], factor * slopes.by_host(sample));
    if (freedom.loss)
      derivatives.add(column_of[host_term() + 1], imaginary_unit * factor * slopes.by_host(sample));
    for (const auto& [row, rate] : rates) {
      derivatives.add(column_of[row], factor * rate);
      derivatives.add(column_of[row] + 1, imaginary_unit * factor * rate);
    }
  }
  return derivatives;
}

} // namespace monoscat
