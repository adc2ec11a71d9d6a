// The image of an object, or of a flaw in a known one, with the doubts about that image alone.
#pragma once

#include "examine/change.hpp"
#include "fit/fit.hpp"
#include "pipeline/prepare.hpp"
#include "verdict/verdict.hpp"

#include <monoscat/result.hpp>

namespace monoscat {

/// `earlier` has the doubts so far. The examined samples have their factors.
Result image_object(const Request& request, const Prepared& prepared, const Examined& examined,
                    const Factors& factors, const Doubts& earlier);

/// The result of a fit, with its doubts and any error bars. `known` is null unless it is of a
/// change.
Result judged_fit(const Fitted& fitted, const Grid& grid, const Settings& settings,
                  const KnownModel* known, const Doubts& earlier);

/// Whether a fit has a doubt that wrong data or settings could cause, and is worth their diagnosis.
bool may_have_failed(const Result& result);

/// Gives the result the fitted antennas and a note on them, unless it has some or the rig is null.
void describe_rig(Result& result, const RigCalibration* rig);

/// There is a change for each measurement, and `earlier` has the doubts so far.
Result image_flaw(const Request& request, const Prepared& prepared,
                  const std::vector<Change>& changes, const Doubts& earlier);

/// The program that the monotonicity method solves for it.
ConvexProgram program_of_flaw(const Request& request, const Prepared& prepared,
                              const std::vector<Change>& changes);

} // namespace monoscat
