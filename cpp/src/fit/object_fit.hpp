// The method `refined` for an object in its host.
#pragma once

#include "fit/tables/wide_table.hpp"

namespace monoscat {

/// The pilot is set for a wide region. If the samples are `faulty`, no other antennas are tried.
Fitted fit_object(const FitTask& task, const std::optional<Pilot>& pilot, bool faulty);

} // namespace monoscat
