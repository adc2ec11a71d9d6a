// The start for an image with metal. Faint metal only shifts a wave's phase, so from zero a fit
// finds no body that casts a shadow. Faint absorption does cast one, and so may join in at first.
#pragma once

#include "fit/search/search.hpp"

namespace monoscat {

/// `absorbing` is the problem with a channel of absorption, in which metal may grow anywhere. The
/// start is given up unless the data show solid metal.
Start from_shadow(Problem absorbing);

} // namespace monoscat
