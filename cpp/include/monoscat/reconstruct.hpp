// From data to an image in one call.
#pragma once

#include <monoscat/result.hpp>
#include <monoscat/samples/sinogram.hpp>
#include <monoscat/settings.hpp>

namespace monoscat {

/// Examines each measurement, estimates the noise where it is unknown, and makes the image. Only
/// `refined` takes more than one. A plan is for the lowest wave number.
MONOSCAT_API Result reconstruct(const std::vector<Measurement>& data, const Grid& grid,
                                const Settings& settings, const Progress& progress = {});
MONOSCAT_API Result reconstruct(const std::vector<Measurement>& data, const Plan& plan,
                                const Settings& settings, const Progress& progress = {});
/// The same, on the square or cube around the scatterer's estimated radius, or around the known
/// object.
MONOSCAT_API Result reconstruct(const std::vector<Measurement>& data, const Settings& settings,
                                const Progress& progress = {});

/// The same, for one complete far field.
MONOSCAT_API Result reconstruct(const FarField& data, const Plan& plan, const Settings& settings,
                                const Progress& progress = {});
MONOSCAT_API Result reconstruct(const FarField& data, const Grid& grid, const Settings& settings,
                                const Progress& progress = {});

/// For sinograms. Without a grid, the region is a box around the object. `refined` fits the pixels
/// of one sinogram with the one-way model. Other methods, a band, a known object, TE waves and
/// strong contrasts take the far field of a line detector instead; a camera's views are refused for
/// them.
MONOSCAT_API Result reconstruct(const std::vector<Sinogram>& data, const std::optional<Grid>& grid,
                                const Settings& settings, const Progress& progress = {});

/// The program that the monotonicity method solves, for |q_min|. No sample is left out as bad, and
/// no doubt is raised. Samples are completed on the plan's directions.
MONOSCAT_API ConvexProgram convex_program(const Measurement& data, const Plan& plan,
                                          const Settings& settings, const Progress& progress = {});
MONOSCAT_API ConvexProgram convex_program(const FarField& data, const Plan& plan,
                                          const Settings& settings, const Progress& progress = {});

} // namespace monoscat
