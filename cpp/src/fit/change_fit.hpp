// The method `refined` inside a known object.
#pragma once

#include "fit/tables/task.hpp"
#include "forward/known/known_model.hpp"

namespace monoscat {

/// The task's samples are what the data differ by from the known object's, and its far field is the
/// relative one, which gives a second start. A plan of that object saves that start time.
Fitted fit_change(const FitTask& task, const KnownModel& known, const Nuisances& nuisances,
                  const std::optional<Plan>& plan);

} // namespace monoscat
