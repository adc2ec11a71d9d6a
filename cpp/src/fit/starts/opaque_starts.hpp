// Starts for bodies whose inside the first image gets wrong. Each fills its outline evenly.
#pragma once

#include "fit/search/search.hpp"

namespace monoscat {

/// If the leader absorbs a wave before that has crossed it. The data then show little but the skin,
/// and the first image that explains them is seldom the simplest.
void from_even_fillings(Search& search);

/// With the leader's mass. It undoes the rings that a fit in TM waves makes of TE data.
void from_filled_leader(Search& search);

} // namespace monoscat
