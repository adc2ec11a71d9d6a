// Starts that suit any problem: nothing, the user's image, or an earlier fit.
#pragma once

#include "fit/search/search.hpp"

namespace monoscat {

void from_zero(Search& search);
/// From a filling of the pixels.
Start from_image(Filling image);
/// From a fit of an earlier search.
Start from_fit(Fit earlier);

/// From the leader's filling, with the freedom of another hypothesis.
void from_leader(Search& search);
/// The same, if a first step promises a significant gain.
void from_leader_if_promising(Search& search);
/// The same, unless a few steps leave it significantly farther from the data.
void from_leader_unless_worse(Search& search);
/// A contrast that is held above its true value breaks up into stripes. This start blurs the leader
/// to join them again, and fits if the result is faint.
void from_blurred_leader(Search& search);

/// A level below this share of q_min is not the blur of a thin body.
inline constexpr double low_level = 0.7;

} // namespace monoscat
