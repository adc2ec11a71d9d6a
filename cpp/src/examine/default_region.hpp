// The grid where the caller gives no region.
#pragma once

#include <monoscat/geometry/grid.hpp>
#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// `pixels` is as in Settings.
Grid grid_on(const std::vector<double>& region, std::vector<Index> pixels);
/// The box of a known object, with a margin.
std::vector<double> region_over(const Grid& box);
/// The region, shrunk about its centre until it holds no antenna.
std::vector<double> clear_of_antennas(std::vector<double> region,
                                      const std::vector<Measurement>& measurements);

/// The square or cube around what the antennas enclose. Unset if they surround no point.
std::optional<std::vector<double>> enclosed_region(const Measurement& data);
/// A region that holds an antenna is cut to that, or else shrunk.
std::vector<double> within_antennas(std::vector<double> region,
                                    const std::vector<Measurement>& measurements);

/// Along each axis of a square or cube. Those of a wide one resolve the waves.
Index default_pixels_for(const Measurement& highest, const Grid& region);

} // namespace monoscat
