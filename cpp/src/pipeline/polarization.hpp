// Whether data that state no polarisation are those of TE waves.
#pragma once

#include "pipeline/verdict.hpp"

namespace monoscat {

/// `finding` is the image that `search` made of them as TM waves; `holds` if it is not in doubt.
Doubts judge_polarization(const Search& search, const Finding& finding, bool holds,
                          const Material& dielectric, const Grid& pixels);

} // namespace monoscat
