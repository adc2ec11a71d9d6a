// The image of what has changed in a known object, with the doubts about that image alone.
#pragma once

#include "examine/change.hpp"
#include "pipeline/prepare.hpp"
#include "verdict/verdict.hpp"

#include <monoscat/result.hpp>

namespace monoscat {

/// There is a change for each measurement, and `earlier` has the doubts so far.
Result image_flaw(const Request& request, const Prepared& prepared,
                  const std::vector<Change>& changes, const Doubts& earlier);

/// The program that the monotonicity method solves for it.
ConvexProgram program_of_flaw(const Request& request, const Prepared& prepared,
                              const std::vector<Change>& changes);

} // namespace monoscat
