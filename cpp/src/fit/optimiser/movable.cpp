#include "fit/optimiser/movable.hpp"

#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// A restriction binds within this distance.
constexpr double touching = 1e-6;
/// With less than this part of its normal across those that are held, it is nearly one of them.
constexpr double least_novelty = 0.05;

/// Orthonormal rows that span the normals of the restrictions that a cell keeps to. `unbound` is 1
/// for each channel that can move, and else 0.
Matrix held_normals(const Prior& prior, const Vector& values, Vector descent, const Vector& unbound,
                    bool may_leave) {
  Matrix held(0, values.size());
  for (;;) {
    Vector hardest;
    double least = may_leave ? 0 : infinity;
    for (const Restriction& each : prior.restrictions) {
      if (values.dot(each.rates) - each.least > touching) continue;
      Vector normal = each.rates.cwiseProduct(unbound);
      normal -= held.transpose().lazyProduct(held.lazyProduct(normal).eval()).eval();
      if (normal.norm() < least_novelty || !(normal.normalized().dot(descent) < least)) continue;
      hardest = normal.normalized();
      least = hardest.dot(descent);
    }
    if (hardest.size() == 0) return held;
    descent -= least * hardest;
    held.conservativeResize(held.rows() + 1, Eigen::NoChange);
    held.bottomRows(1) = hardest.transpose();
  }
}

/// By Gauss and Jordan's elimination, each row comes to give one channel by the others. Returns
/// those.
Cells solve_for_channels(Matrix& rows) {
  Cells channels(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) {
    rows.row(i).cwiseAbs().maxCoeff(&channels[i]);
    rows.row(i) /= double{rows(i, channels[i])};
    for (Index other = 0; other < rows.rows(); ++other)
      if (other != i) rows.row(other) -= double{rows(other, channels[i])} * rows.row(i);
  }
  return channels;
}

} // namespace

Movable::Movable(const Prior& prior, const Vector& values, const Vector& gradient,
                 const Cells& unbound, bool may_leave)
    : window_size(values.size()) {
  if (prior.restrictions.empty()) {
    free = unbound;
    return;
  }
  const Index channels = length(prior.limits), cells = window_size / channels;
  Vector marks = Vector::Zero(window_size);
  marks(unbound).setOnes();
  for (Index cell = 0; cell < cells; ++cell) {
    const auto of_cell = [&](const Vector& image) -> Vector {
      return channels_of(image, cells).row(cell);
    };
    Vector loose = of_cell(marks);
    Matrix rows = held_normals(prior, of_cell(values), -of_cell(gradient), loose, may_leave);
    const Cells sliding = solve_for_channels(rows);
    loose(sliding).setZero();
    for (const Index channel : nonzero_cells(loose)) {
      for (Index i = 0; i < length(sliding); ++i)
        ties.push_back({sliding[i] * cells + cell, length(free), -rows(i, channel)});
      free.push_back(channel * cells + cell);
    }
  }
}

Vector Movable::spread(const Vector& step) const {
  Vector change = Vector::Zero(window_size);
  change(free) = step;
  for (const Tie& tie : ties) change(tie.place) += tie.rate * step(tie.leader);
  return change;
}

Vector Movable::gather(const Vector& gradient) const {
  Vector reduced = gradient(free);
  for (const Tie& tie : ties) reduced(tie.leader) += tie.rate * gradient(tie.place);
  return reduced;
}

} // namespace monoscat
