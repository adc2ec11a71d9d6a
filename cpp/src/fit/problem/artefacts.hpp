// Resonant artefacts are small features of extreme contrast. They resonate, and so can stand in for
// a cavity or for part of a body. Images here are the unknowns of a fit, in which q_min is 1.
#pragma once

#include "fit/problem/channels.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

/// Values below this share of the peak are haze.
inline constexpr double haze = 0.15;
/// Cells below this share of the peak lie outside a blurred object.
inline constexpr double outside_share = 0.05;
/// Cells below this share of the peak are left out of a fitted image, which keeps its systems
/// small.
inline constexpr double negligible_share = 0.02;

/// The median magnitude in the bodies of one channel, which artefacts do not move. 0 if it is
/// empty.
double typical_level(const Vector& x);

/// The same, without the faint haze that TE waves or a rig's errors leave, which can outweigh a
/// small body.
double level_above_haze(const Vector& x);

/// The share of the image's norm in thin peaks far above both their surroundings and that level.
/// Above `trusted`, peaks count however thick they are.
double artefact_share(const Grid& grid, const Vector& x, double trusted = infinity);
/// Right images have next to none, and wrong ones that fit their data have 0.3 or more.
constexpr double tolerated_artefacts = 0.1;

/// The image cut off a little above that level.
Vector clip_artefacts(const Grid& grid, const Vector& x);
/// The image as clip_artefacts leaves it, with holes where it was well above the bodies' level.
Vector delete_artefacts(const Grid& grid, const Vector& x);

} // namespace monoscat
