// From the reports of a fit to the public result, without its doubts.
#pragma once

#include "fit/tables/task.hpp"
#include "forward/known/known_model.hpp"

#include <monoscat/result.hpp>

namespace monoscat {

/// The leader, then the others by their scores. Unless the report `decides`, all are ruled out.
std::vector<Candidate> candidates_of(const Report& report, bool decides = true);

/// The part of the leader's misfit that has no structure.
double unstructured_misfit(const Fitted& fitted);

/// The leader's image, or the empty one if there is no leader. `known` is null unless the image is
/// of a change.
Result result_of(const Fitted& fitted, const Grid& pixels, const Settings& settings,
                 const KnownModel* known);

} // namespace monoscat
