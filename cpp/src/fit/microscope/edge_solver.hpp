// The least of a quadratic misfit plus the total variation, within limits, by the alternating
// direction method of multipliers: T. Goldstein and S. Osher, SIAM J. Imaging Sci. 2 (2009) 323.
// The misfit's Hessian is a convolution, so frequencies that no view records are filled in as fast
// as any others.
#pragma once

#include "fit/problem/prior.hpp"
#include "forward/one_way/one_way_model.hpp"

namespace monoscat {

/// What all solvers on one box share. They may not run at the same time.
class VoxelSpace {
public:
  explicit VoxelSpace(const OneWayModel& model);

  const Eigen::ArrayXf& inside() const { return inside_; }
  /// The symbol of the Hessian for a weak, complex contrast; or for a real one.
  const Eigen::ArrayXf& curvature(Index channels) const { return curvatures_.at(channels - 1); }
  double mean_curvature() const { return mean_curvature_; }
  /// The convolution with this symbol.
  Voxels filtered(const Eigen::ArrayXf& symbol, Voxels image);
  /// The magnitude of the differences from the next cells, over all channels.
  Eigen::ArrayXf slopes(const Voxels& image) const;
  /// The mean with the weights 1, 2, 1 along each axis.
  Eigen::ArrayXf blurred(Eigen::ArrayXf values) const;

private:
  /// In storage, from a cell to the next along each axis. The last cells of each are empty, so that
  /// neighbours need not wrap around.
  std::vector<Index> strides() const;

  friend class EdgeSolver;

  Steps size_;
  VolumeTransform transform_;
  Eigen::ArrayXf inside_, roughness_, inverse_;
  std::array<Eigen::ArrayXf, 2> curvatures_;
  double mean_curvature_ = 0;
  std::array<Voxels, 3> pulls_;
  Voxels right_;
};

/// image . (scale Hessian + damping) image / 2 - load . image, and the penalty.
struct EdgeProblem {
  Voxels load;
  double scale = 1, damping = 0;
  /// The cost of a slope of 1, and the factor on that in each cell.
  double weight = 0;
  Eigen::ArrayXf weights = {};
  /// Below this slope the cost is quadratic, which keeps a gentle slope from becoming steps.
  double gentle = 0;
  /// The limits of the real part. The imaginary part is at least 0.
  Limits limits = {};
};

/// Each call goes on from the multipliers of the last.
class EdgeSolver {
public:
  /// The slope of a usual edge sets only how fast the least is found.
  EdgeSolver(Voxels start, double usual_slope);

  /// Returns the image, within its limits.
  Voxels iterate(VoxelSpace& space, const EdgeProblem& problem, int iterations);
  void add_channel();

private:
  Voxels image_;
  std::array<Voxels, 4> states_;
  float usual_slope_;
  bool started_ = false;
};

/// With zeros in a new channel.
inline void append_channel(Voxels& image) {
  image.conservativeResizeLike(Voxels::Zero(image.rows(), image.cols() + 1));
}

/// Calls task(first, count) on the library's threads, for runs of cells that stay in the cache.
void for_each_run(Index cells, const std::function<void(Index, Index)>& task);
/// Summed in double precision.
double inner_product(const Voxels& a, const Voxels& b);

} // namespace monoscat
