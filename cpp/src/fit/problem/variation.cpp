#include "fit/problem/variation.hpp"

#include "fit/problem/channels.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// Rounds off the corner of |gradient| at zero.
constexpr double smoothing = 0.02;

} // namespace

Variation::Variation(const Grid& grid)
    : dimension_(grid.dimension()), neighbours_(2 * dimension_, grid.size()) {
  for (int axis = 0; axis < dimension_; ++axis)
    axis_weights_[axis] = square(grid.spacing(0) / grid.spacing(axis));
  for (Index cell = 0; cell < grid.size(); ++cell)
    for (int side = 0; side < 2 * dimension_; ++side)
      neighbours_(side, cell) = neighbour(grid, cell, side / 2, side % 2 == 0 ? -1 : 1);
}

template <class Visit>
void Variation::for_each_stencil(const Vector& x, Index cell, const Visit& visit) const {
  std::array<double, 6> squares{};
  for (int side = 0; side < 2 * dimension_; ++side) {
    const Index other = neighbours_(side, cell);
    for (Index first = 0; first < x.size(); first += cell_count())
      squares[side] +=
          axis_weights_[side / 2] * square(x(first + cell) - (other < 0 ? 0 : x(first + other)));
  }
  for (unsigned corner = 0; corner < 1U << dimension_; ++corner) {
    std::array<Index, 3> sides{};
    double sum = square(smoothing);
    for (int axis = 0; axis < dimension_; ++axis) {
      sides[axis] = 2 * axis + static_cast<int>((corner >> axis) & 1U);
      sum += squares[sides[axis]];
    }
    visit(sides, std::sqrt(sum) - smoothing);
  }
}

double Variation::value(const Vector& x) const {
  double sum = 0;
  for (Index cell = 0; cell < cell_count(); ++cell)
    for_each_stencil(x, cell, [&](const auto&, double slope) { sum += slope; });
  const Eigen::ArrayXd low = channels_of(x, cell_count()).rowwise().norm().array().min(1.0);
  return std::ldexp(sum, -dimension_) + gap_weight * (low * (1 - low)).sum();
}

Vector Variation::gap_slopes(const Vector& x, const Cells& entries) const {
  Vector slopes(length(entries));
  for (Index i = 0; i < slopes.size(); ++i) {
    const double size = channels_of(x, cell_count()).row(entries[i] % cell_count()).norm(),
                 share = size > 0 ? std::abs(x(entries[i])) / size : 1;
    slopes(i) = size < 1 ? gap_weight * (1 - 2 * size) * share : 0;
  }
  return slopes;
}

Matrix Variation::weights(const Vector& x, const Cells& cells) const {
  Matrix own = Matrix::Zero(neighbours_.rows(), cell_count());
  std::vector<bool> done(cell_count(), false);
  const auto weights_of = [&](Index cell) {
    if (!done[cell])
      for_each_stencil(x, cell, [&](const auto& sides, double slope) {
        const double weight = 1 / ((2 << dimension_) * (slope + smoothing));
        for (int axis = 0; axis < dimension_; ++axis)
          own(sides[axis], cell) += axis_weights_[axis] * weight;
      });
    done[cell] = true;
    return own.col(cell);
  };
  Matrix result(length(cells), neighbours_.rows());
  for (Index i = 0; i < length(cells); ++i) {
    for (Index side = 0; side < neighbours_.rows(); ++side) {
      const Index other = neighbours_(side, cells[i]);
      result(i, side) = weights_of(cells[i])(side) + (other < 0 ? 0 : weights_of(other)(side ^ 1));
    }
  }
  return result;
}

} // namespace monoscat
