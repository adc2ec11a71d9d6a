#pragma once

#include <monoscat/inverse/refine.hpp>

namespace monoscat {

/// The public `refine`, where the far field may be lacking.
Refinement refine_from(const std::vector<Measurement>& measurements,
                       const std::optional<FarField>& far_field, const Grid& grid,
                       const RefineSettings& settings);

} // namespace monoscat
