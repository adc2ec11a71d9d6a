// From the contrast of a result to its permittivity and conductivity, or its speed and attenuation.
#pragma once

#include "forward/known/known_model.hpp"

#include <monoscat/inverse/reconstruct.hpp>

namespace monoscat {

/// For a result with an image of the contrast, or of the change of `known` if that is not null. The
/// measurements run from the lowest wave number up, and give none unless all have one WaveKind.
void add_physical_values(Result& result, const std::vector<Measurement>& measurements,
                         const Grid& pixels, const KnownModel* known);

/// Removes what rounding leaves of a gain, and what a change takes away beyond what was there.
void keep_possible(Refinement& refinement, const std::vector<Measurement>& measurements,
                   const Grid& pixels, const KnownModel* known);

} // namespace monoscat
