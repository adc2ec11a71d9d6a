// From the fit of a sinogram to the public Result.
#pragma once

#include "fit/microscope/voxel_trials.hpp"
#include "samples/screening.hpp"

namespace monoscat {

/// Without its doubts. The image is empty if there is no leader.
Result sinogram_result(const VoxelTrials& trials, const ReadFit* leader, const Screened& screened);

} // namespace monoscat
