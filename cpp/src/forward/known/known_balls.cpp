// A known object of balls. Their series gives the samples. It has no field inside them, so the
// volume solver finds that on voxels.
#include "forward/known/known_model.hpp"
#include "linalg/lattice.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The voxels are this many to the least radius, if the next limit allows it.
constexpr double voxels_a_radius = 10;
constexpr double most_voxels_an_axis = 48;
/// A voxel holds the mean contrast of so many points along each axis.
constexpr Index points_a_voxel = 4;
/// The relative error of the series.
constexpr double series_tolerance = 1e-8;

/// The balls run from the smallest up.
Medium voxels_of(const std::vector<Ball>& balls) {
  Matrix corners(2 * length(balls), 3);
  for (Index i = 0; i < corners.rows(); ++i)
    corners.row(i) = Eigen::RowVector3d(balls[i / 2].center.data()).array() +
                     (i % 2 == 0 ? -1 : 1) * balls[i / 2].radius;
  const Grid box = box_around(corners);
  const double width =
      std::max(balls.front().radius / voxels_a_radius,
               std::max({box.extent(0), box.extent(1), box.extent(2)}) / most_voxels_an_axis);
  const auto count = [&](int axis) { return ceil_index(box.extent(axis) / width - 1e-9); };
  const Grid grid(box.region(), {count(0), count(1), count(2)});
  const Steps points{points_a_voxel, points_a_voxel, points_a_voxel};
  ComplexVector sums = ComplexVector::Zero(grid.size());
  for (Index voxel = 0; voxel < grid.size(); ++voxel) {
    const Steps at = grid.position(voxel);
    for_each_place({}, points, [&](const Steps& part) {
      Eigen::Vector3d point;
      for (int axis = 0; axis < 3; ++axis)
        point(axis) =
            grid.lower(axis) +
            grid.spacing(axis) * (as_real(at[axis]) + (as_real(part[axis]) + 0.5) / points_a_voxel);
      const auto innermost = std::find_if(balls.begin(), balls.end(), [&](const Ball& ball) {
        return (point - Eigen::Vector3d(ball.center.data())).squaredNorm() < square(ball.radius);
      });
      if (innermost != balls.end()) sums(voxel) += innermost->contrast;
    });
  }
  return {grid, sums / as_real(count_of(points))};
}

class KnownBalls final : public KnownModel {
public:
  explicit KnownBalls(std::vector<Ball> balls)
      : balls_(std::move(balls)), voxels_(voxels_of(balls_)) {
    const KnownModel& voxels = of(voxels_);
    box = voxels.box;
    highest_contrast = voxels.highest_contrast;
    sign = voxels.sign;
    absorbs = voxels.absorbs;
  }

  Filling filling(const Grid& cells, const Experiment& experiment) const override {
    return of(voxels_).filling(cells, experiment);
  }

private:
  Illumination solve(const Experiment& experiment, const Matrix& points) const override {
    Illumination exact{{}, series_tolerance};
    try {
      require_uniform(experiment, "the series");
      exact.samples = simulate_balls(balls_, experiment.k, experiment.sources, experiment.receivers,
                                     {series_tolerance})
                          .values;
    } catch (const InputError&) {
      // The voxels also serve for balls that overlap, or are too large for the series.
      return solve_with(of(voxels_), experiment, points);
    }
    if (points.size() > 0) exact.fields = solve_with(of(voxels_), experiment, points).fields;
    return exact;
  }

  std::vector<Ball> balls_;
  KnownObject voxels_;
};

} // namespace

KnownObject KnownObject::of_balls(std::vector<Ball> scene) {
  if (scene.empty()) return std::vector<Scatterer>();
  for (const Ball& ball : scene) {
    require(!ball.conductor, "a known object in 3D cannot hold a conductor");
    require_positive(ball.radius, "a known ball's radius");
  }
  std::stable_sort(scene.begin(), scene.end(),
                   [](const Ball& a, const Ball& b) { return a.radius < b.radius; });
  return KnownObject(std::make_shared<KnownBalls>(std::move(scene)));
}

} // namespace monoscat
