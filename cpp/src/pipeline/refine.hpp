#pragma once

#include "pipeline/verdict.hpp"

namespace monoscat {

/// That of the best trial.
Refinement refinement_of(const Search& search, Trials& trials, const Doubts& doubts);
Result result_of(const Refinement& refinement, double q_min);

/// The public `refine`, where the far field may be lacking.
Refinement refine_from(const std::vector<Measurement>& measurements,
                       const std::optional<FarField>& far_field, const Grid& grid,
                       const RefineSettings& settings);

} // namespace monoscat
