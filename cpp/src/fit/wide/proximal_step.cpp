#include "fit/wide/proximal_step.hpp"

#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"

namespace monoscat {
namespace {

/// J. Eckstein and D. Bertsekas, Math. Program. 55 (1992) 293.
constexpr float relaxation = 1.7F;
/// How firmly the values are tied to their limits, beside the differences to their slopes. Firmer
/// ties hold back the sharpening of edges.
constexpr float limit_tie = 0.1F;

/// The periodic differences of images, one row of cells at a time.
class Rows {
public:
  explicit Rows(const PaddedGrid& padded_grid)
      : width_(padded_grid.transform().period(0)), count_(padded_grid.transform().period(1)) {}

  template <class Images> auto of(Images& images, Index row) const {
    auto block = images.middleRows((row + count_) % count_ * width_, width_);
    return Eigen::ArrayWrapper<decltype(images.middleRows(0, 0))>(block);
  }
  template <class Task> void for_each(const Task& task) const {
    parallel_blocks(count_, std::max<Index>(cached_values / width_, 1),
                    [&](Index first, Index count) {
                      for (Index row = first; row < first + count; ++row) task(row);
                    });
  }

  /// To the next cell along an axis.
  Eigen::ArrayXXf difference(const Planes& x, int axis, Index row) const {
    return axis == 0 ? Eigen::ArrayXXf(turned(of(x, row), 1) - of(x, row))
                     : of(x, row + 1) - of(x, row);
  }
  /// The adjoint of both differences.
  Eigen::ArrayXXf gathered(const std::array<Planes, 2>& flows, Index row) const {
    return turned(of(flows[0], row), width_ - 1) - of(flows[0], row) + of(flows[1], row - 1) -
           of(flows[1], row);
  }

  std::array<Planes, 2> differences(const Planes& x) const {
    std::array<Planes, 2> both{x, x};
    for_each([&](Index row) {
      for (int axis = 0; axis < 2; ++axis) of(both.at(axis), row) = difference(x, axis, row);
    });
    return both;
  }

private:
  template <class Row> Eigen::ArrayXXf turned(const Row& row, Index by) const {
    Eigen::ArrayXXf moved(width_, row.cols());
    moved << row.bottomRows(width_ - by), row.topRows(by);
    return moved;
  }

  Index width_, count_;
};

template <class Values>
Eigen::ArrayXf slopes_of(const Values& along_x, const Values& along_y,
                         const Eigen::ArrayXf& stiffness) {
  Eigen::ArrayXf squares = Eigen::ArrayXf::Zero(along_x.rows());
  for (Index channel = 0; channel < stiffness.size(); ++channel)
    squares += stiffness(channel) * stiffness(channel) *
               (along_x.col(channel).square() + along_y.col(channel).square());
  return squares.sqrt();
}

/// The symbol of the differences' normal equations.
Eigen::ArrayXf roughness(const PaddedGrid& padded_grid) {
  Eigen::ArrayXf sum = Eigen::ArrayXf::Zero(padded_grid.frequencies().rows());
  for (int axis = 0; axis < 2; ++axis)
    sum += 4 * (static_cast<float>(padded_grid.grid().spacing(axis) / 2) *
                padded_grid.frequencies().col(axis))
                   .sin()
                   .square();
  return sum;
}

} // namespace

// Below `gentle` it is the function of P. Huber, Ann. Math. Stat. 35 (1964) 73.
double EdgePenalty::value(const PaddedGrid& padded_grid, const Planes& x) const {
  const auto [along_x, along_y] = Rows(padded_grid).differences(x);
  const Eigen::ArrayXf slopes = slopes_of(along_x.array(), along_y.array(), stiffness),
                       low = slopes.min(gentle);
  return weight * (slopes - low + low.square() / (2 * gentle)).cast<double>().sum();
}

ProximalStep::ProximalStep(const PaddedGrid& padded_grid, const Planes& x)
    : differences_(Rows(padded_grid).differences(x)), values_(x) {}

Planes ProximalStep::take(const PaddedGrid& padded_grid, const Planes& x, const Planes& gradient,
                          const SecantHessian& hessian, const EdgePenalty& penalty,
                          const std::vector<Limits>& limits, int iterations) {
  const Rows rows(padded_grid);
  const Eigen::ArrayXf ties = penalty.weight / penalty.usual * penalty.stiffness.square();
  const auto solve = hessian.inverse_with(
      (roughness(padded_grid) + limit_tie).matrix().lazyProduct(ties.matrix().transpose()));
  const std::array<Planes, 2> present = rows.differences(x);
  std::array<Planes, 2> pulls = present;
  Planes result = x, load = x, step;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    poll_progress();
    rows.for_each([&](Index row) {
      const Eigen::ArrayXf sizes = slopes_of(rows.of(differences_[0], row),
                                             rows.of(differences_[1], row), penalty.stiffness),
                           kept = (1 - penalty.usual / sizes.max(penalty.usual))
                                      .max(penalty.gentle / (penalty.gentle + penalty.usual));
      for (int axis = 0; axis < 2; ++axis) {
        auto own = rows.of(differences_.at(axis), row);
        rows.of(pulls.at(axis), row) =
            own.colwise() * (2 * kept - 1) - rows.of(present.at(axis), row);
        own.colwise() *= 1 - relaxation * kept;
      }
    });
    rows.for_each([&](Index row) {
      const Eigen::ArrayXXf gathered = rows.gathered(pulls, row);
      for (Index channel = 0; channel < x.cols(); ++channel) {
        auto own = rows.of(values_, row).col(channel);
        const Eigen::ArrayXf allowed = rows.of(padded_grid.inside(), row) *
                                       own.max(static_cast<float>(limits[channel].lower))
                                           .min(static_cast<float>(limits[channel].upper));
        rows.of(load, row).col(channel) =
            ties(channel) * (gathered.col(channel) +
                             limit_tie * (2 * allowed - own - rows.of(x, row).col(channel))) -
            rows.of(gradient, row).col(channel);
        own -= relaxation * allowed;
      }
    });
    step = padded_grid.transform().backward(solve(padded_grid.transform().forward(load)));
    rows.for_each([&](Index row) { rows.of(result, row) = rows.of(x, row) + rows.of(step, row); });
    rows.for_each([&](Index row) {
      rows.of(values_, row) += relaxation * rows.of(result, row);
      for (int axis = 0; axis < 2; ++axis)
        rows.of(differences_.at(axis), row) += relaxation * rows.difference(result, axis, row);
    });
  }
  return result;
}

} // namespace monoscat
