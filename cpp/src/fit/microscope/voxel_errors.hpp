// How far the image of a sinogram may be from its object.
#pragma once

#include "fit/microscope/voxel_fit.hpp"

namespace monoscat {

/// The root mean square error of each cell, in the box's storage. `model_error` is that of the
/// one-way model, and `pixel` the width of the pixels on which the image is shown. The contrast's
/// magnitude is first cut off at `ceiling`.
Eigen::ArrayXf cell_errors(const VoxelFit& fit, double model_error, double pixel,
                           double ceiling = infinity);

} // namespace monoscat
