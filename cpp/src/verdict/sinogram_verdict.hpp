// The doubts about a sinogram, and about its fit by the one-way model.
#pragma once

#include "fit/microscope/view_readings.hpp"
#include "samples/screening.hpp"
#include "verdict/verdict.hpp"

namespace monoscat {

/// What the views show without an image.
Doubts judge_views(const Screened& screened);
/// A doubt if the views show the object from too few sides.
std::optional<Doubt> judge_coverage(const Microscope& microscope);
/// The doubt that this reading is right, but was not applied.
Doubt unapplied_reading(const ViewReading& reading, const Microscope& microscope);
/// What was corrected, or should have been.
Doubts judge_reading(const ReadingChoice& choice, const Microscope& microscope);
/// For people: what was fitted of the microscope.
std::vector<std::string> microscope_notes(const SinogramTask& task, const ViewReading& reading,
                                          bool with_focus = true);

Doubts judge_voxel_fit(const SinogramTask& task, const VoxelFit& fit, const Result& result);

} // namespace monoscat
