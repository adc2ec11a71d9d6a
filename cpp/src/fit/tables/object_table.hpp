// What is tried, and in which order, to image an object.
#pragma once

#include "fit/tables/task.hpp"

namespace monoscat {

/// For an object of any strength. There is a dataset for each of the task's measurements.
Fitted search_object(const FitTask& task, std::vector<Dataset> datasets);

/// Rows that go on from a leader near the data, with each other law of an absorbing dielectric.
void add_other_laws(Table& table, const Survey& survey);

/// Refuses a start that does not suit the pixels.
Filling given_start(const StartImage& start, const Grid& pixels);

} // namespace monoscat
