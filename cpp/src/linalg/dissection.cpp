#include "linalg/dissection.hpp"

#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// Smaller pieces save products, but cost more in bookkeeping.
constexpr Index largest_leaf = 24;
/// The pieces this many cuts deep are eliminated side by side, and the fronts above one by one.
constexpr int shared_depth = 3;
/// Pieces deeper than this are costed as alike.
constexpr int costed_depth = 4;

} // namespace

/// The points from `first` up to and without `end`.
struct Dissection::Piece {
  Steps first, end;

  Index count() const { return (end[0] - first[0]) * (end[1] - first[1]) * (end[2] - first[2]); }
  bool is_leaf() const { return count() <= largest_leaf; }
  bool contains(const Steps& at) const {
    for (int axis = 0; axis < 3; ++axis)
      if (at[axis] < first[axis] || at[axis] >= end[axis]) return false;
    return true;
  }
  Piece with_border(const Steps& size) const {
    Piece grown = *this;
    for (int axis = 0; axis < 3; ++axis) {
      grown.first[axis] = std::max<Index>(first[axis] - 1, 0);
      grown.end[axis] = std::min(end[axis] + 1, size[axis]);
    }
    return grown;
  }
  /// The separator across the longest axis, and the pieces on its two sides.
  std::array<Piece, 3> cut() const {
    int axis = 0;
    for (int other = 1; other < 3; ++other)
      if (end[other] - first[other] >= end[axis] - first[axis]) axis = other;
    std::array<Piece, 3> parts{*this, *this, *this};
    parts[0].first[axis] = parts[1].end[axis] = (first[axis] + end[axis]) / 2;
    parts[0].end[axis] = parts[2].first[axis] = parts[0].first[axis] + 1;
    return parts;
  }

  void add_cost(const Steps& size, int depth, double copies, Cost& cost) const {
    const double pivots = as_real(is_leaf() ? count() : cut()[0].count()),
                 border = as_real(with_border(size).count() - count()),
                 entries = (pivots + border) * (pivots + border + lane_count);
    cost.products += copies * pivots * entries;
    cost.moved += copies * entries;
    cost.kept += copies * (pivots * (pivots + 2 * border) + lane_count * (pivots + border));
    if (depth <= shared_depth + 1) cost.open += entries;
    if (is_leaf()) return;
    cut()[1].add_cost(size, depth + 1, depth < costed_depth ? copies : 2 * copies, cost);
    if (depth < costed_depth) cut()[2].add_cost(size, depth + 1, copies, cost);
  }
};

Dissection::Cost Dissection::cost(const Steps& size) {
  Cost cost{};
  Piece{{}, size}.add_cost(size, 0, 1, cost);
  return cost;
}

int Dissection::divide(const Piece& piece, int depth, std::vector<std::pair<int, int>>& tasks) {
  const auto first = static_cast<int>(fronts_.size());
  Front front;
  Piece own = piece;
  if (!piece.is_leaf()) {
    const auto parts = piece.cut();
    own = parts[0];
    front.children = {divide(parts[1], depth - 1, tasks), divide(parts[2], depth - 1, tasks)};
  }
  const auto append = [&](std::vector<int>& points, const Steps& at) {
    points.push_back(static_cast<int>(index_in(size_, at)));
  };
  const Piece around = piece.with_border(size_);
  front.pivots.reserve(own.count());
  front.border.reserve(around.count() - piece.count());
  for_each_place(own.first, own.end, [&](const Steps& at) { append(front.pivots, at); });
  for_each_place(around.first, around.end, [&](const Steps& at) {
    if (!piece.contains(at)) append(front.border, at);
  });
  widest_ = std::max(widest_, length(front.pivots) + length(front.border));
  const auto last = static_cast<int>(fronts_.size());
  fronts_.push_back(std::move(front));
  if (depth == 0) tasks.emplace_back(first, last);
  return last;
}

Dissection::Dissection(int dimension, const Steps& size, const SingleMatrix& stencils)
    : dimension_(dimension), size_(size) {
  std::vector<std::pair<int, int>> tasks;
  fronts_.reserve(count_of(size) / 4);
  divide({{}, size}, shared_depth, tasks);
  parallel_for(length(tasks), [&](Index task) {
    std::vector<int> places(count_of(size), -1);
    for (int i = tasks[task].first; i <= tasks[task].second; ++i) {
      if (i % 256 == 0) leave_if_abandoned();
      eliminate(fronts_[i], stencils, places);
    }
  });
  std::vector<int> places(count_of(size), -1);
  for (Front& front : fronts_)
    if (front.equations.empty()) eliminate(front, stencils, places);
  fronts_.back().open = {};
}

/// `places` is -1 for all points, before and after.
void Dissection::eliminate(Front& front, const SingleMatrix& stencils, std::vector<int>& places) {
  int order = 0;
  for (const auto* points : {&front.pivots, &front.border})
    for (const int point : *points) places[point] = order++;
  const Index pivots = length(front.pivots);
  RowBlocks matrix(order, order);
  for (Index i = 0; i < pivots; ++i) {
    const int point = front.pivots[i];
    const auto width = static_cast<int>(size_[0]), height = static_cast<int>(size_[1]);
    const Steps at{point % width, point / width % height, point / (width * height)};
    Index entry = -1;
    for_each_offset(dimension_, 1, [&](const Steps& offset) {
      ++entry;
      if (!Piece{{}, size_}.contains({at[0] + offset[0], at[1] + offset[1], at[2] + offset[2]}))
        return;
      const Index other = point + index_in(size_, offset), j = places[other];
      if (j >= 0) matrix.set(i, j, stencils(entry, point));
      if (j >= pivots) matrix.set(j, i, stencils(stencils.rows() - 1 - entry, other));
    });
  }
  for (const int child : front.children) {
    std::vector<int> corner = fronts_[child].border;
    for (int& point : corner) point = places[point];
    matrix.add_corner(fronts_[child].open, corner);
    fronts_[child].open = {};
  }
  for (const auto* points : {&front.pivots, &front.border})
    for (const int point : *points) places[point] = -1;

  front.equations = front.pivots;
  matrix.sweep(front.equations);
  front.forward = matrix.part(order, 0, pivots);
  front.backward = matrix.part(pivots, pivots, order - pivots);
  front.open = std::move(matrix);
}

void Dissection::solve(Bundle<float>& values) const {
  Bundle<float> in(widest_), out(widest_);
  const auto gather = [&](const std::vector<int>& points, Lanes<float>* to) {
    for (const int point : points) *to++ = values[point];
  };
  for (const Front& front : fronts_) {
    gather(front.equations, in.data());
    gather(front.border, std::fill_n(out.data(), front.pivots.size(), Lanes<float>{}));
    front.forward.add_product(in.data(), out.data());
    const Lanes<float>* from = out.data();
    for (const auto* points : {&front.pivots, &front.border})
      for (const int point : *points) values[point] = *from++;
  }
  leave_if_abandoned();
  for (auto front = fronts_.rbegin(); front != fronts_.rend(); ++front) {
    gather(front->border, in.data());
    std::fill_n(out.data(), front->pivots.size(), Lanes<float>{});
    front->backward.add_product(in.data(), out.data());
    const Lanes<float>* from = out.data();
    for (const int point : front->pivots)
      values[point] = weighted_sum(1.0F, values[point], -1.0F, *from++);
  }
}

} // namespace monoscat
