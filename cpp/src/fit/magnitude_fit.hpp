// The method `refined` where only the magnitudes of the total fields count.
#pragma once

#include "fit/tables/task.hpp"

namespace monoscat {

/// The samples need not have been examined. Those of the result have the phases of its fit.
Fitted fit_magnitudes(const FitTask& task);

} // namespace monoscat
