// What is tried, and in which order, to image an object.
#pragma once

#include "fit/search/search.hpp"
#include "fit/starts/start_data.hpp"
#include "fit/tables/scaled_search.hpp"

#include <monoscat/result.hpp>

namespace monoscat {

Table object_table(const Scale& scale, const Measurement& lowest, const SharedStartData& start_data,
                   const RefineSettings& settings);

/// Rows that go on from a leader near the data, with each other law of an absorbing dielectric.
void add_other_laws(Table& table, const Survey& survey);

/// The settings' start, which they must have. Refuses one that does not suit the pixels.
Filling given_start(const RefineSettings& settings, const Grid& pixels);

} // namespace monoscat
