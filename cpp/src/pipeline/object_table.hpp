// What is tried, and in which order, to image an object.
#pragma once

#include "inverse/search/search.hpp"
#include "inverse/starts/start_data.hpp"

#include <monoscat/inverse/refine.hpp>

namespace monoscat {

/// The measurements run from the lowest wave number up, and each has a dataset.
Table object_table(const std::vector<Measurement>& measurements, std::vector<Dataset> datasets,
                   const SharedStartData& start_data, const Grid& pixels,
                   const RefineSettings& settings);

/// The settings' start, which they must have. Refuses one that does not suit the pixels.
Filling given_start(const RefineSettings& settings, const Grid& pixels);

} // namespace monoscat
