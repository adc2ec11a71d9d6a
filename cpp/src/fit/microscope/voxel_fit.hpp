// The fit of a contrast to holograms, with one prior. Each step linearises the one-way model, takes
// the Hessian of a weak object for the true one, and solves that problem with the whole penalty.
#pragma once

#include "fit/microscope/edge_solver.hpp"
#include "fit/microscope/view_misfit.hpp"

#include <memory>

namespace monoscat {

enum class Edges : std::uint8_t {
  /// The total variation itself.
  plain,
  /// The logarithm of the slopes, which favours few, steep edges. It uses the reweighting of
  /// E. Candes, M. Wakin and S. Boyd, J. Fourier Anal. Appl. 14 (2008) 877.
  sharp,
  /// A lighter total variation, which is quadratic for gentle slopes.
  graded,
};

/// What is fitted beside the image.
struct FittedParts {
  bool axis = false, focus = false, gains = true;
};

/// With the pixels that the box's waves reach, and no finer than its cells. The detector is
/// taken to be `moved` along its columns and downstream, but keeps its stated place.
Holograms needed_for(const Holograms& data, const VoxelBox& box,
                     const Eigen::Array2d& moved = Eigen::Array2d::Zero());
/// The misfit of an image, without any fit.
ViewMisfit quick_misfit(const Holograms& few, const VoxelBox& box, const Voxels& image);

/// A copy goes its own way, but copies may not work at the same time.
class VoxelFit {
public:
  /// `level` is the magnitude of most of the contrast, roughly.
  VoxelFit(Holograms data, const VoxelBox& box, const Voxels& start, double level,
           const Limits& limits, const FittedParts& fitted_parts);

  /// Returns the change of the image, over its norm.
  double step();
  /// Compares the image itself with the views.
  void measure();

  /// The mean rise of the image's edges over the length that the views resolve, as a share of its
  /// contrast there.
  double steepness() const;
  void set_edges(Edges edges);
  void set_limits(const Limits& limits) { problem_.limits = limits; }
  void allow_absorption();
  /// The shares of telling_squares() that one step would remove, by a contrast of the other sign
  /// and by an absorption.
  struct Promise {
    double of_other_sign, of_absorption;
  };
  Promise promise();
  double model_error() const { return model_.error(image_); }

  const Holograms& data() const { return *data_; }
  const OneWayModel& model() const { return model_; }
  const VoxelBox& box() const { return model_.box(); }
  const VoxelSpace& space() const { return *space_; }
  const Voxels& image() const { return image_; }
  bool has_both_signs() const { return problem_.limits.lower < 0 && problem_.limits.upper > 0; }
  double level() const { return level_; }
  Edges edges() const { return edges_; }
  /// How far the detector was moved along its columns, and downstream.
  const Eigen::Array2d& moved() const { return moved_; }
  /// As of the last step or measurement.
  const ViewMisfit& sums() const { return sums_; }
  const std::vector<ViewMisfit>& history() const { return history_; }
  /// Also from the last step or measurement: the factor that takes each view's gain off, and the
  /// modelled scattered field along the middle row.
  const ComplexVector& corrections() const { return corrections_; }
  const SingleMatrix& middle_rows() const { return middle_rows_; }

private:
  OneWayModel::Slopes compare(const Voxels& image, Index channels);

  std::shared_ptr<const Holograms> data_;
  OneWayModel model_;
  std::shared_ptr<VoxelSpace> space_;
  FittedParts fitted_parts_;
  double level_;
  Edges edges_ = Edges::plain;
  EdgeProblem problem_;
  EdgeSolver solver_;
  Voxels image_, previous_;
  /// Where the last step linearised, and the gradient there.
  Voxels point_, gradient_;
  Eigen::Array2d moved_ = Eigen::Array2d::Zero();
  ViewMisfit sums_;
  std::vector<ViewMisfit> history_;
  ComplexVector corrections_;
  SingleMatrix middle_rows_;
};

} // namespace monoscat
