// A region may reach past its antennas. Only what they enclose is imaged.
#pragma once

#include <monoscat/result.hpp>

namespace monoscat {

/// The radius of the ball about the region's centre that holds the imaged pixels.
double imaged_radius(const std::vector<Measurement>& measurements, const Grid& pixels);

/// Empties the other pixels of a result. Returns a note if there are any.
std::optional<std::string> keep_to_imaged_pixels(Result& result,
                                                 const std::vector<Measurement>& measurements,
                                                 const Grid& pixels);

} // namespace monoscat
