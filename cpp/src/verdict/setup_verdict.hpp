// The doubts about the settings and the image. Those about the data are in data/diagnosis, and
// those about a fit in fit_verdict.
#pragma once

#include <monoscat/reconstruct.hpp>

namespace monoscat {

using Doubts = std::vector<Doubt>;

/// Less than this share of an image's or a far field's norm with one sign may be ripples.
inline constexpr double least_other_sign = 0.1;

Doubts joined(Doubts first, const Doubts& second);
/// Whether a doubt about the data could follow from errors of the rig.
bool guesses_at_a_cause(const Doubt& doubt);
/// The cause first, and without those.
Doubts with_cause(const Doubts& doubts, const Doubt& cause);
/// Whether a doubt says what is wrong with the samples, so that no fit of them can be good.
bool names_a_fault(const Doubt& doubt);
std::vector<std::string> texts_of(const Doubts& doubts);

/// Whether 2D data were only assumed to be TM.
bool may_be_te(const Measurement& data);

/// Whether the far field has the directions that the region needs.
Doubts judge_directions(const FarField& data, double radius, const Settings& settings);
/// Whether the plan has the modes that its region needs.
Doubts judge_modes(const Plan& plan);
/// A note, where modes would save most of the time.
std::optional<std::string> advise_modes(const Plan& plan, Method method);
Doubts judge_sign(const FarField& data, double q_min);
/// For the methods that assume one sign.
Doubts judge_signs(const FarField& data);
/// Whether the shortest waves can show any shape in the region.
Doubts judge_resolution(const Measurement& highest, const Grid& grid, Method method);
/// Whether the theory of a linear method covers these waves.
Doubts judge_theory(const Measurement& data, Method method);
Doubts judge_linear_fit(double misfit);
/// Of the factorization method.
Doubts judge_indicator(const FarField& data);
Doubts judge_support(const Mask& support);

} // namespace monoscat
