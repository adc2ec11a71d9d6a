#include "fit/microscope/voxel_fit.hpp"

#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The penalty's weight, over the gradient that the residual would cause if it were white noise.
const double penalty_factor = tune("lam", 7), sharp_factor = tune("slam", 1), graded_factor = tune("glam", 0.4);
/// The residual counts as at least this share of the signal, since no model is more exact.
const double least_residual = tune("lres", 0.02);
/// These slopes are shares of the level, from one cell to the next. Past the first, the sharp
/// penalty grows as a logarithm. Below the second, the graded one is quadratic.
const double sharp_slope = tune("ss", 0.1), graded_slope = tune("gs", 0.01), usual_slope = tune("us", 0.07);
/// A residual past this many times its root mean square is an outlier.
const double outlier_factor = tune("hub", 4);
const int iterations_a_step = tune("its", 10);
/// Each step starts this share of the last one further on.
const float first_momentum = tune("mom", 0.5), last_momentum = tune("mom2", 0.85);

/// With the pixels that the box's waves reach, and no finer than its cells.
Holograms needed_for(const Holograms& data, const VoxelBox& box) {
  const Grid& grid = box.grid();
  const Microscope& microscope = data.microscope;
  const double reach = reach_of_waves(box, microscope),
               radius = std::hypot(box.middle(0), box.middle(box.depth_axis())) +
                        std::min(box.radius(), grid.radius());
  return binned(cropped(data, {{{(microscope.turns ? -radius : grid.lower(0)) - reach,
                                 (microscope.turns ? radius : grid.upper(0)) + reach},
                                {grid.lower(1) - reach, grid.upper(1) + reach}}}),
                box.pitch());
}

/// A fit and one copy of it hold about so many volumes, beside those of the model.
constexpr double held_volumes = 36;

OneWayModel checked_model(const VoxelBox& box, const Holograms& data) {
  OneWayModel model(box, data.microscope);
  require_memory(model.bytes(1) + held_volumes * sizeof(float) * as_real(box.stored()),
                 "the fit of the sinogram", "crop the views to one object, or use fewer pixels");
  return model;
}

} // namespace

double quick_misfit(const Holograms& data, const VoxelBox& box, const Voxels& image) {
  const Holograms few = needed_for(data, box);
  std::vector<ViewMisfit> sums(few.values.cols());
  OneWayModel(box, few.microscope).run(image, [&](Index view, const SingleMatrix& scattered) {
    sums[view] = compare_view(few, view, scattered, {}).sums;
    return SingleMatrix();
  });
  return std::accumulate(sums.begin(), sums.end(), ViewMisfit()).misfit();
}

VoxelFit::VoxelFit(const Holograms& data, const VoxelBox& box, const Voxels& start, double level,
                   const Limits& limits, const FittedParts& fitted_parts)
    : data_(std::make_shared<const Holograms>(needed_for(data, box))),
      model_(checked_model(box, *data_)), space_(std::make_shared<VoxelSpace>(model_)),
      fitted_parts_(fitted_parts), level_(level), problem_{{}, 1, tune("floor", 0.05) * space_->mean_curvature(), 0, Eigen::ArrayXf::Ones(box.stored()), 0, limits},
      solver_(start.colwise() * space_->inside(), usual_slope * level),
      image_(start.colwise() * space_->inside()), previous_(image_) {}

OneWayModel::Slopes VoxelFit::compare(const Voxels& image, Index channels) {
  const Index views = data_->values.cols();
  const ViewWeighing how{fitted_parts_.gains, channels == 0,
      sums_.pixels > 0 ? outlier_factor * std::sqrt(sums_.squares / sums_.pixels) : infinity};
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
  history_.push_back(sums_.misfit());
}

double VoxelFit::step() {
  const std::size_t steps = history_.size();
  const bool rises = steps > 1 && history_[steps - 1] > tune("rise", 1.02) * history_[steps - 2];
  const float momentum = rises ? 0 : edges_ == Edges::plain ? first_momentum : last_momentum;
  Voxels point = (1 + momentum) * image_ - momentum * previous_;
  OneWayModel::Slopes slopes = compare(point, image_.cols());
  history_.push_back(sums_.misfit());
  const Eigen::ArrayXf& curvature = space_->curvature(image_.cols());
  // The Hessian is raised wherever the last step has shown it to be too low.
  if (point_.size() == point.size()) {
    point_ -= point;
    gradient_ -= slopes.gradient;
    const double shown = inner_product(point_, gradient_),
                 assumed = inner_product(point_, space_->filtered(curvature, point_));
    const double length = inner_product(point_, point_);
    if (tune("v", 0) > 1) printf("   ratio %.2f damp %.3f", shown / (assumed + problem_.damping * length), problem_.damping / space_->mean_curvature());
    if (length > 0) problem_.scale = std::max({1.0, (shown - problem_.damping * length) / assumed, problem_.scale * 0.8});
  }
  problem_.load = static_cast<float>(problem_.scale) * space_->filtered(curvature, point) + static_cast<float>(problem_.damping) * point - slopes.gradient;
  point_ = std::move(point);
  gradient_ = std::move(slopes.gradient);

  const Eigen::Array2d move =
      (Eigen::Array2<bool>(fitted_parts_.axis, fitted_parts_.focus) && slopes.curvatures > 0).select(-tune("dd", 0.7) * slopes.by_detector / slopes.curvatures, 0);
  model_.move_detector(move);
  moved_ += move;

  previous_ = image_;
  solve(iterations_a_step);
  const Voxels change = image_ - previous_;
  const double size = inner_product(image_, image_);
  if (tune("v", 0) > 1) printf(" misfit %.4f change %.4f moved %.3f %.3f\n", sums_.misfit(), std::sqrt(inner_product(change, change) / size), moved_(0), moved_(1));
  return size > 0 ? std::sqrt(inner_product(change, change) / size) : 0;
}

void VoxelFit::solve(int iterations) {
  const double residual = std::max(sums_.squares, square(least_residual) * sums_.signal) / sums_.pixels;
  problem_.weight = (edges_ == Edges::sharp ? sharp_factor : edges_ == Edges::graded ? graded_factor : 1) * penalty_factor *
                    std::sqrt(residual * space_->mean_curvature());
  for (int done = 0; done < iterations; done += iterations_a_step) {
    if (edges_ == Edges::sharp)
      problem_.weights = 1 / (1 + space_->blurred(space_->slopes(image_)) / static_cast<float>(sharp_slope * level_));
    image_ = solver_.iterate(*space_, problem_, iterations_a_step);
  }
}

double VoxelFit::steepness() const {
  const Eigen::ArrayXf slopes = space_->slopes(image_), sizes = image_.square().rowwise().sum().sqrt();
  const double level = inner_product(sizes, sizes) / sizes.cast<double>().sum();
  const Eigen::ArrayXf shares = (slopes / static_cast<float>(level)).min(1.F);
  return inner_product(shares, shares) / shares.cast<double>().sum() * std::max(largest_pitch(data_->microscope) / box().pitch(), 1.0);
}

void VoxelFit::set_edges(Edges edges) {
  edges_ = edges;
  problem_.weights.setOnes();
  problem_.gentle = edges == Edges::graded ? graded_slope * level_ : 0;
}

void VoxelFit::allow_absorption() {
  if (image_.cols() > 1) return;
  solver_.add_channel();
  append_channel(image_);
  previous_ = image_;
}

// Each is the gain along one smooth direction, in which the gradient falls.
VoxelFit::Promise VoxelFit::promise(const Limits& wider) {
  const ViewMisfit measured = sums_;
  const Voxels gradient = compare(image_, 2).gradient;
  sums_ = measured;
  const Eigen::ArrayXf inverse = 1 / (space_->curvature(1) + static_cast<float>(10 * space_->mean_curvature()));
  const auto gain = [&](Index channel, const Voxels& direction) {
    const double slope = inner_product(gradient.col(channel), direction),
                 bend = inner_product(direction, space_->filtered(space_->curvature(1), direction));
    return slope < 0 && bend > 0 ? square(slope) / (bend * sums_.squares) : 0;
  };
  const Eigen::ArrayXf descent = -space_->filtered(inverse, gradient.col(0)) * space_->inside();
  const float sense = wider.lower < problem_.limits.lower ? -1 : 1;
  return {gain(0, (image_.col(0) == 0).select(sense * (sense * descent).max(0.F), 0)),
          std::max(gain(1, image_.col(0).abs()),
                   gain(1, (-space_->filtered(inverse, gradient.col(1)).col(0) * space_->inside()).max(0.F)))};
}

} // namespace monoscat
