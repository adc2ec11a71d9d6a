#pragma once

#include "forward/known/known_model.hpp"

namespace monoscat {

/// Models in which a filling is added to the known object, and the samples are what that changes.
/// The object must outlive them.
ModelFactory change_model(const KnownModel& known, const ModelFactory& make_whole);

} // namespace monoscat
