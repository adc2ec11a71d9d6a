// Starts for samples whose complex factor is not known. A weak scatterer's samples are in
// proportion to its contrast, so only multiple scattering tells the factor from the contrast. Each
// start is first fitted with the gains held near their guess, and then with them free.
#pragma once

#include "fit/search/search.hpp"

namespace monoscat {

// The measurements are those of the search's problem, and must outlive the starts.

/// From the outline of the backprojection, filled with this multiple of q_min.
Start from_backprojection(const std::vector<Measurement>& measurements, double level);
/// From the leader with the gains held, after its bodies have been scaled to this multiple of
/// q_min. Unset leaves them as they are.
Start from_scaled_leader(const std::vector<Measurement>& measurements, std::optional<double> level);

} // namespace monoscat
