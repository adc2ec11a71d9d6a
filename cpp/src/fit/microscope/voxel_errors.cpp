// The penalty, and not the views, decides the frequencies whose curvature is below its own. The edges
// that are made of those frequencies, such as the poles of a cell in the missing cone, may lie
// elsewhere. Every other edge is known to a part of a cell.
#include "fit/microscope/voxel_errors.hpp"

namespace monoscat {
namespace {

/// The penalty's curvature is its weight over this share of the level.
const double edge_slope = tune("es", 0.05);
/// In cells: how far any edge may be off, and how much farther one that the penalty has drawn.
const float seen_shift = tune("e1", 0.15), drawn_shift = tune("e2", 1);
/// The values within a body err by this share of the misfit that is no noise.
const float misfit_share = tune("e3", 0.5);

} // namespace

Eigen::ArrayXf cell_errors(const VoxelFit& fit, double model_error) {
  VoxelSpace& space = fit.space();
  const Voxels& image = fit.image();
  const Eigen::ArrayXf stiffness = static_cast<float>(fit.problem().weight / (edge_slope * fit.level())) * space.roughness(),
                       unseen = stiffness / (stiffness + space.curvature(image.cols()) + 1e-30F);
  const ViewMisfit& sums = fit.sums();
  const auto systematic = static_cast<float>(std::hypot(model_error, sums.relative(std::max(sums.squares - sums.white, 0.0))));
  const Eigen::ArrayXf a = space.blurred(space.slopes(image).square(), 1), b = space.blurred(space.slopes(space.filtered(unseen, image)).square(), 3), c = (systematic * image).square().rowwise().sum();
  if (tune("vf", 0)) { const double n = image.square().sum(); printf("F %.4f %.4f %.4f %.3f %.3f ", std::sqrt(a.sum() / n), std::sqrt(b.sum() / n), systematic, coverage_of(fit.data().microscope), fit.sums().misfit()); } //TUNE
  return (seen_shift * seen_shift * a + drawn_shift * drawn_shift * b + misfit_share * misfit_share * c).sqrt();
}

} // namespace monoscat
