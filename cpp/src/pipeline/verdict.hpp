// The doubts about the settings and the image. Those about the data are in data/diagnosis.
#pragma once

#include <monoscat/inverse/reconstruct.hpp>

namespace monoscat {

using Doubts = std::vector<Doubt>;

std::vector<std::string> texts_of(const Doubts& doubts);

/// Whether the region and q_min suit a far field whose scatterer has this estimated radius.
Doubts judge_settings(const FarField& data, double scatterer_radius, const Grid& grid,
                      const Settings& settings);
Doubts judge_linear_fit(double misfit);
Doubts judge_refinement(const Refinement& refinement, double q_min);
Doubts judge_support(const Mask& support);

} // namespace monoscat
