#include "fit/microscope/voxel_fit.hpp"

#include "runtime/require.hpp"
#include <utility>

namespace monoscat {
namespace {

/// The penalty's weight, over the gradient that the residual would cause if it were white noise. A
/// graded image has slopes everywhere, and takes the second.
constexpr double penalty_factor = 7, graded_penalty_factor = 2.8;
/// The residual counts as at least this share of the signal, since no model is more exact.
constexpr double least_residual = 0.02;
/// These slopes are shares of the level, from one cell to the next. Past the first, the sharp
/// penalty grows as a logarithm. Below the second, the graded one is quadratic.
constexpr double sharp_slope = 0.1, graded_slope = 0.01, usual_slope = 0.07;
/// A residual past this many times its root mean square is an outlier.
constexpr double outlier_factor = 4;
constexpr int iterations_a_step = 10;
/// Each step starts this share of the last one further on, unless the misfit has risen by the
/// third. Once the edges are chosen the model changes little, and the second applies.
constexpr float plain_momentum = 0.5F, later_momentum = 0.85F, tolerated_rise = 1.02F;
/// Refraction moves the frequencies that a view records, so each has this share of the mean
/// curvature.
constexpr double least_curvature = 0.05;
/// A raised Hessian falls by this factor in each step.
constexpr double kept_scale = 0.8;
/// The detector takes this share of its own step, since the image moves at the same time.
constexpr double detector_step = 0.7;
/// A trial direction is smooth: it is damped by this many times the mean curvature.
constexpr float smooth_curvature = 10;

/// A fit and one copy of it hold about so many volumes, beside those of the model.
constexpr double held_volumes = 36;

OneWayModel checked_model(const VoxelBox& box, const Holograms& data) {
  OneWayModel model(box, data.microscope);
  require_memory(model.bytes(1) + held_volumes * sizeof(float) * as_real(box.stored()),
                 "the fit of the sinogram", "crop the views to one object, or use fewer pixels");
  return model;
}

} // namespace

Holograms needed_for(const Holograms& data, const VoxelBox& box, const Eigen::Array2d& moved) {
  const Grid& grid = box.grid();
  Microscope microscope = data.microscope;
  microscope.distance += moved(1);
  const double reach = reach_of_waves(box, microscope),
               radius = std::hypot(box.middle(0), box.middle(box.depth_axis())) +
                        std::min(box.radius(), grid.radius());
  return binned(cropped(data, {{{(microscope.turns ? -radius : grid.lower(0)) - reach - moved(0),
                                 (microscope.turns ? radius : grid.upper(0)) + reach - moved(0)},
                                {grid.lower(1) - reach, grid.upper(1) + reach}}}),
                box.pitch());
}

ViewMisfit quick_misfit(const Holograms& few, const VoxelBox& box, const Voxels& image) {
  std::vector<ViewMisfit> sums(few.values.cols());
  OneWayModel(box, few.microscope).run(image, [&](Index view, const SingleMatrix& scattered) {
    sums[view] = compare_view(few, view, scattered, {}).sums;
    return SingleMatrix();
  });
  return std::accumulate(sums.begin(), sums.end(), ViewMisfit());
}

VoxelFit::VoxelFit(Holograms data, const VoxelBox& box, const Voxels& start, double level,
                   const Limits& limits, const FittedParts& fitted_parts)
    : data_(std::make_shared<const Holograms>(std::move(data))), model_(checked_model(box, *data_)),
      space_(std::make_shared<VoxelSpace>(model_)), fitted_parts_(fitted_parts), level_(level),
      problem_{{},
               1,
               least_curvature * space_->mean_curvature(),
               0,
               Eigen::ArrayXf::Ones(box.stored()),
               0,
               limits},
      solver_(start.colwise() * space_->inside(), usual_slope * level),
      image_(start.colwise() * space_->inside()), previous_(image_) {}

OneWayModel::Slopes VoxelFit::compare(const Voxels& image, Index channels) {
  const Index views = data_->values.cols();
  const ViewWeighing how{fitted_parts_.gains,
                         sums_.pixels > 0 ? outlier_factor * std::sqrt(sums_.squares / sums_.pixels)
                                          : infinity};
  corrections_.resize(views);
  middle_rows_.resize(data_->microscope.pixels[0], views);
  std::vector<ViewMisfit> sums(views);
  OneWayModel::Slopes slopes = model_.run(
      image,
      [&](Index view, const SingleMatrix& scattered) {
        ViewComparison found = compare_view(*data_, view, scattered, how);
        sums[view] = found.sums;
        corrections_(view) = found.correction;
        middle_rows_.col(view) = scattered.col(scattered.cols() / 2);
        return std::move(found.residual);
      },
      channels);
  sums_ = std::accumulate(sums.begin(), sums.end(), ViewMisfit());
  if (!(sums_.pixels > 0) || !std::isfinite(sums_.squares))
    throw SolverError("the one-way model overflowed: the object is too strong for it");
  return slopes;
}

void VoxelFit::measure() {
  compare(image_, 0);
  history_.push_back(sums_);
}

double VoxelFit::step() {
  const std::size_t steps = history_.size();
  const bool rises =
      steps > 1 && history_[steps - 1].misfit() > tolerated_rise * history_[steps - 2].misfit();
  const float momentum = rises ? 0 : edges_ == Edges::plain ? plain_momentum : later_momentum;
  Voxels point = (1 + momentum) * image_ - momentum * previous_;
  OneWayModel::Slopes slopes = compare(point, image_.cols());
  history_.push_back(sums_);
  const Eigen::ArrayXf& curvature = space_->curvature(image_.cols());
  // The Hessian is raised if the last step has shown it to be too low.
  if (point_.size() == point.size()) {
    point_ -= point;
    gradient_ -= slopes.gradient;
    const double shown = inner_product(point_, gradient_) -
                         problem_.damping * inner_product(point_, point_),
                 assumed = inner_product(point_, space_->filtered(curvature, point_));
    if (assumed > 0) problem_.scale = std::max({1.0, shown / assumed, kept_scale * problem_.scale});
  }
  problem_.load = static_cast<float>(problem_.scale) * space_->filtered(curvature, point) +
                  static_cast<float>(problem_.damping) * point - slopes.gradient;
  point_ = std::move(point);
  gradient_ = std::move(slopes.gradient);

  const Eigen::Array2d move =
      (Eigen::Array2<bool>(fitted_parts_.axis, fitted_parts_.focus) && slopes.curvatures > 0)
          .select(-detector_step * slopes.by_detector / slopes.curvatures, 0);
  model_.move_detector(move);
  moved_ += move;

  const double residual =
      std::max(sums_.squares, square(least_residual) * sums_.signal) / sums_.pixels;
  problem_.weight = (edges_ == Edges::graded ? graded_penalty_factor : penalty_factor) *
                    std::sqrt(residual * space_->mean_curvature());
  if (edges_ == Edges::sharp)
    problem_.weights = 1 / (1 + space_->blurred(space_->slopes(image_)) /
                                    static_cast<float>(sharp_slope * level_));
  previous_ = std::exchange(image_, solver_.iterate(*space_, problem_, iterations_a_step));
  const Voxels change = image_ - previous_;
  const double size = inner_product(image_, image_);
  return size > 0 ? std::sqrt(inner_product(change, change) / size) : 0;
}

double VoxelFit::steepness() const {
  const Eigen::ArrayXf slopes = space_->slopes(image_),
                       sizes = image_.square().rowwise().sum().sqrt();
  const double level = inner_product(sizes, sizes) / sizes.cast<double>().sum();
  const Eigen::ArrayXf shares = (slopes / static_cast<float>(level)).min(1.F);
  return inner_product(shares, shares) / shares.cast<double>().sum() *
         std::max(largest_pitch(data_->microscope) / box().pitch(), 1.0);
}

void VoxelFit::set_edges(Edges edges) {
  edges_ = edges;
  problem_.gentle = edges == Edges::graded ? graded_slope * level_ : 0;
}

void VoxelFit::allow_absorption() {
  solver_.add_channel();
  append_channel(image_);
  previous_ = image_;
}

// Each is the gain along one smooth direction, in which the gradient falls.
VoxelFit::Promise VoxelFit::promise() {
  const ViewMisfit measured = sums_;
  const Voxels gradient = compare(image_, 2).gradient;
  sums_ = measured;
  const Eigen::ArrayXf inverse =
      1 / (space_->curvature(1) + smooth_curvature * static_cast<float>(space_->mean_curvature()));
  const auto gain = [&](Index channel, const Voxels& direction) {
    const double slope = inner_product(gradient.col(channel), direction),
                 bend = inner_product(direction, space_->filtered(space_->curvature(1), direction));
    return slope < 0 && bend > 0 ? square(slope) / (bend * sums_.telling_squares()) : 0;
  };
  const Eigen::ArrayXf descent = -space_->filtered(inverse, gradient.col(0)) * space_->inside();
  const float sense = problem_.limits.lower == 0 ? -1 : 1;
  return {gain(0, (image_.col(0) == 0).select(sense * (sense * descent).max(0.F), 0)),
          std::max(gain(1, image_.col(0).abs()),
                   gain(1, (-space_->filtered(inverse, gradient.col(1)).col(0) * space_->inside())
                               .max(0.F)))};
}

} // namespace monoscat
