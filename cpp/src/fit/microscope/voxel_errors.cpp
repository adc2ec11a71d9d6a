// Most of an image's error lies in the places of its edges. The views place an edge well where some
// wave grazes it. The others, such as the poles of a cell in the missing cone, are drawn by the
// prior.
#include "fit/microscope/voxel_errors.hpp"

#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// These shifts are shares of the length that the views resolve. An edge that a wave grazes may be
/// off by the first, and by the second more if the residual has a structure, as a real instrument's
/// has. The third is added in proportion to the sine by which the nearest wave misses the edge.
constexpr double grazed_shift = 0.1, instrument_shift = 0.2, ungrazed_shift = 1.2;
/// In cells. Pixels that are far finer than the cells do not show where an edge lies within one.
constexpr double within_cell = 0.5;
/// An error of the model this large doubles the shift of an edge that no wave grazes.
constexpr double doubling_model_error = 0.1;
/// The structure counts in full from this share of the signal on.
constexpr double instrument_residual = 0.02;
/// The values within a body err by this share of the misfit and of the model's error.
constexpr double value_share = 0.3;
/// The edges' normals are sorted into so many classes of height, and of azimuth.
constexpr Index normal_classes = 64;

} // namespace

Eigen::ArrayXf cell_errors(const VoxelFit& fit, double model_error, double pixel, double ceiling) {
  const VoxelBox& box = fit.box();
  const Microscope& microscope = fit.data().microscope;
  const ViewMisfit& sums = fit.sums();
  const double resolved = std::max(largest_pitch(microscope) / box.pitch(), 1.0),
               unexplained = square(sums.structured()) - square(model_error),
               structure =
                   std::min(std::sqrt(std::max(unexplained, 0.0)) / instrument_residual, 1.0);
  Eigen::ArrayXXf shifts(normal_classes + 1, normal_classes + 1);
  parallel_for(shifts.size(), [&](Index entry) {
    const Index up = entry % shifts.rows(), around = entry / shifts.rows();
    const double missed = grazing_gap(microscope, 2 * as_real(up) / normal_classes - 1,
                                      pi * (2 * as_real(around) / normal_classes - 1));
    shifts(entry) = static_cast<float>(
        std::hypot(resolved * (grazed_shift + instrument_shift * structure),
                   resolved * ungrazed_shift * (1 + model_error / doubling_model_error) * missed,
                   within_cell * std::max(1 - pixel / box.pitch(), 0.0)));
  });

  const VoxelSpace& space = fit.space();
  const Eigen::ArrayXf whole = fit.image().square().rowwise().sum().sqrt(),
                       sizes = whole.min(static_cast<float>(ceiling)),
                       smooth = space.blurred(sizes);
  const Voxels image = fit.image().colwise() * (whole > 0).select(sizes / whole, 0);
  Eigen::ArrayXf squares = space.blurred(space.slopes(image).square());
  const Index edge = box.stride(box.depth_axis());
  for_each_run(squares.size() - 2 * edge, [&](Index first, Index count) {
    for (Index cell = edge + first; cell < edge + first + count; ++cell) {
      if (squares(cell) == 0) continue;
      const auto rise = [&](int axis) -> double {
        return smooth(cell + box.stride(axis)) - smooth(cell - box.stride(axis));
      };
      const Eigen::Vector3d normal =
          Eigen::Vector3d(rise(0), microscope.dimension == 3 ? rise(1) : 0, rise(box.depth_axis()))
              .normalized();
      const auto class_of = [](double value) {
        return std::lround((value + 1) / 2 * normal_classes);
      };
      const float shift =
          shifts(class_of(normal.y()), class_of(std::atan2(normal.z(), normal.x()) / pi));
      squares(cell) *= shift * shift;
    }
  });
  const auto share = static_cast<float>(value_share * std::hypot(sums.misfit(), model_error));
  return (squares + (share * sizes).square()).sqrt();
}

} // namespace monoscat
