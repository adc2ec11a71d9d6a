#include "fit/microscope/edge_solver.hpp"

#include "linalg/kernels.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include <utility>

namespace monoscat {
namespace {

/// J. Eckstein and D. Bertsekas, Math. Program. 55 (1992) 293.
constexpr float over_relaxation = 1.7F;
/// How firmly the values are tied to their limits, beside the differences to their slopes.
constexpr float value_tie = 1;
/// The Hessian is too low unless the recorded frequencies are joined by this share of their blur.
constexpr float blurred_share = 0.7F;
constexpr Index cells_a_run = 1 << 14;

} // namespace

void for_each_run(Index cells, const std::function<void(Index, Index)>& task) {
  parallel_blocks(cells, cells_a_run, task);
}

double inner_product(const Voxels& a, const Voxels& b) {
  double sum = 0;
  for (Index first = 0; first < a.rows(); first += cells_a_run) {
    const Index count = std::min(cells_a_run, a.rows() - first);
    sum += (a.middleRows(first, count) * b.middleRows(first, count)).sum();
  }
  return sum;
}

// An object of finite size has a smooth spectrum, so each recorded frequency also holds those
// around it. They are blurred by Fejer's kernel, as in the best circulant approximation of T. Chan,
// SIAM J. Sci. Stat. Comput. 9 (1988) 766.
VoxelSpace::VoxelSpace(const OneWayModel& model)
    : size_(model.box().period()), transform_(size_), inside_(model.box().inside()),
      roughness_(inside_.size()) {
  // The axes of a spatial frequency, in the order of the storage.
  const std::array<int, 3> axes = size_[0] > 1 ? std::array{2, 0, 1} : std::array{1, 2, 0};
  const Index cells = inside_.size();
  const double cycles = model.box().pitch() / (2 * pi);
  Voxels recorded = Voxels::Zero(cells, 1);
  model.for_each_frequency([&](const Eigen::Vector3d& frequency, double weight) {
    Index place = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double turns =
          cycles * frequency(axes[axis]) + 0.5 / as_real(size_[axis]) + strip_width;
      place =
          place * size_[axis] +
          static_cast<Index>((turns - as_real(static_cast<Index>(turns))) * as_real(size_[axis]));
    }
    recorded(place) += static_cast<float>(as_real(cells) * weight);
  });
  mean_curvature_ = recorded.cast<double>().mean();

  std::array<std::vector<Index>, 3> places;
  std::array<Eigen::ArrayXf, 3> bends, windows;
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::ArrayXf shares = Eigen::ArrayXf::LinSpaced(size_.at(axis) + 1, 0, 1);
    bends.at(axis) = 4 * (static_cast<float>(pi) * shares).sin().square();
    windows.at(axis) = (1 - 2 * shares).abs();
    for (Index frequency = 0; frequency < shares.size(); ++frequency)
      places.at(axis).push_back(transform_.place(axis, frequency));
  }
  // Calls visit(place in a symbol, the frequency along each axis).
  const auto for_each_mode = [&](const auto& visit) {
    parallel_for(size_[0], [&](Index i) {
      for (Index j = 0; j < size_[1]; ++j)
        for (Index l = 0; l < size_[2]; ++l)
          visit(places[0][i] + places[1][j] + places[2][l], i, j, l);
    });
  };
  Eigen::ArrayXf fejer(cells);
  for_each_mode([&](Index place, Index i, Index j, Index l) {
    roughness_(place) = bends[0](i) + bends[1](j) + bends[2](l);
    fejer(place) = windows[0](i) * windows[1](j) * windows[2](l);
  });
  recorded += blurred_share * filtered(fejer, recorded).max(0.F);
  for (Eigen::ArrayXf& curvature : curvatures_) curvature.resize(cells);
  for_each_mode([&](Index place, Index i, Index j, Index l) {
    const auto at = [&](Index a, Index b, Index c) {
      return recorded((a * size_[1] + b) * size_[2] + c);
    };
    curvatures_[1](place) = at(i, j, l);
    curvatures_[0](place) = (at(i, j, l) + at(i > 0 ? size_[0] - i : 0, j > 0 ? size_[1] - j : 0,
                                              l > 0 ? size_[2] - l : 0)) /
                            2;
  });
}

Voxels VoxelSpace::filtered(const Eigen::ArrayXf& symbol, Voxels image) {
  transform_.convolve(symbol, image);
  image /= static_cast<float>(symbol.size());
  return image;
}

std::vector<Index> VoxelSpace::strides() const {
  if (size_[0] == 1) return {1, size_[2]};
  return {1, size_[2], size_[1] * size_[2]};
}

Eigen::ArrayXf VoxelSpace::slopes(const Voxels& image) const {
  const std::vector<Index> steps = strides();
  Eigen::ArrayXf sizes = Eigen::ArrayXf::Zero(image.rows());
  for_each_run(image.rows() - steps.back(), [&](Index first, Index count) {
    auto own = sizes.segment(first, count);
    for (const auto& channel : image.colwise())
      for (const Index step : steps)
        own += (channel.segment(first + step, count) - channel.segment(first, count)).square();
    own = own.sqrt();
  });
  return sizes;
}

Eigen::ArrayXf VoxelSpace::blurred(Eigen::ArrayXf values) const {
  Eigen::ArrayXf next(values.size());
  for (const Index step : strides()) {
    next.head(step) = values.head(step);
    next.tail(step) = values.tail(step);
    for_each_run(values.size() - 2 * step, [&](Index first, Index count) {
      const auto at = [&](Index steps) { return values.segment(first + steps * step, count); };
      next.segment(first + step, count) = (at(0) + 2 * at(1) + at(2)) * 0.25F;
    });
    values.swap(next);
  }
  return values;
}

EdgeSolver::EdgeSolver(Voxels start, double usual_slope)
    : image_(std::move(start)), usual_slope_(static_cast<float>(usual_slope)) {
  for (Voxels& state : states_) state.setZero(image_.rows(), image_.cols());
}

void EdgeSolver::add_channel() {
  append_channel(image_);
  for (Voxels& state : states_) append_channel(state);
}

Voxels EdgeSolver::iterate(VoxelSpace& space, const EdgeProblem& problem, int iterations) {
  const Index cells = image_.rows(), channels = image_.cols();
  const float tie = static_cast<float>(problem.weight) / usual_slope_,
              lower = static_cast<float>(problem.limits.lower),
              upper = static_cast<float>(problem.limits.upper),
              unlimited = std::numeric_limits<float>::max();
  space.inverse_.resize(cells);
  for_each_run(cells, [&](Index first, Index count) {
    space.inverse_.segment(first, count) =
        1 / static_cast<float>(cells) /
        (static_cast<float>(problem.scale) * space.curvature(channels).segment(first, count) +
         static_cast<float>(problem.damping) +
         tie * (space.roughness_.segment(first, count) + value_tie));
  });
  for (Voxels& pull : space.pulls_) pull.resize(cells, channels);
  space.right_.resize(cells, channels);
  const Steps& size = space.size_;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    poll_progress();
    const EdgeSplit split{
        {size[0], size[1], size[2]},
        channels,
        image_.data(),
        problem.load.data(),
        problem.weights.data(),
        space.inside_.data(),
        {states_[0].data(), states_[1].data(), states_[2].data(), states_[3].data()},
        {space.pulls_[0].data(), space.pulls_[1].data(), space.pulls_[2].data()},
        space.right_.data(),
        usual_slope_,
        static_cast<float>(problem.gentle),
        std::exchange(started_, true) ? over_relaxation : 1,
        over_relaxation,
        tie,
        tie * value_tie,
        {lower, 0},
        {upper, unlimited}};
    for (const auto pass : {kernels().sheets.shrink_row, kernels().sheets.gather_row}) {
      parallel_blocks(size[0] * size[1], cells_a_run / size[2] + 1, [&](Index first, Index count) {
        for (Index row = first; row < first + count; ++row) pass(split, row);
      });
    }
    space.transform_.convolve(space.inverse_, space.right_);
    image_.swap(space.right_);
  }
  Voxels allowed(cells, channels);
  for_each_run(cells, [&](Index first, Index count) {
    for (Index channel = 0; channel < channels; ++channel)
      allowed.col(channel).segment(first, count) =
          space.inside_.segment(first, count) * image_.col(channel)
                                                    .segment(first, count)
                                                    .max(channel == 0 ? lower : 0)
                                                    .min(channel == 0 ? upper : unlimited);
  });
  return allowed;
}

} // namespace monoscat
