#pragma once

#include <monoscat/inverse/reconstruct.hpp>

namespace monoscat {

/// Every method but `refined`. Fills in the image and its figures, and the doubts about them.
Result image_from_far_field(const FarField& data, const Plan& plan, const Settings& settings);

} // namespace monoscat
