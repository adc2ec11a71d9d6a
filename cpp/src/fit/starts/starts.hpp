// Every start that a table can name. Each section has its own source file.
#pragma once

#include "fit/search/search.hpp"
#include "fit/starts/start_data.hpp"

namespace monoscat {

// Starts that suit any problem: nothing, the user's image, or an earlier fit.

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

// Starts from the linear methods.

/// From the paper's program on the phase matrix. Without a far field it does nothing.
Start from_convex_program(SharedStartData data);

/// The filled outline of the factorization method's indicator, with a margin of some cells.
Mask silhouette_of(const FarField& data, const Grid& grid, int margin);

// Starts for dielectrics in which the waves turn by several cycles, where a linear start fails.

/// Grows the contrast from zero, which finds the least that explains the phases. A fit that comes
/// close to the data but has artefacts is started again without them.
Start from_below(SharedStartData data);
/// The same with more damping, which lets the contrast grow higher.
Start from_below_boldly(SharedStartData data);
/// Shrinks it from a filled silhouette with a margin of some cells, which finds bodies that delay a
/// wave by a further cycle. It needs a far field.
Start from_above(SharedStartData data, int margin);

// Starts for bodies whose inside the first image gets wrong. Each fills its outline evenly.

/// If the leader absorbs a wave before that has crossed it. The data then show little but the skin,
/// and the first image that explains them is seldom the simplest.
void from_even_fillings(Search& search);

/// With the leader's mass. It undoes the rings that a fit in TM waves makes of TE data.
void from_filled_leader(Search& search);

// The start for bodies that also scatter as dipoles do, by their density or in TE waves. At one
// frequency, rings and a halo can mimic that in TM waves.

/// Fits homogeneous bodies alone, from the best fit of `earlier`, or from the leader if that is
/// null. It is given up if the bodies do as well in the problem `plain`, which has no dipoles.
Start from_solid_bodies(Problem plain, const Hypothesis* earlier);
/// Fits cells from the same bodies, which serves any shape. The fit is credited with the edges that
/// it saves.
void from_undone_dipoles(Search& search);

// The start for an image with metal. Faint metal only shifts a wave's phase, so from zero a fit
// finds no body that casts a shadow. Faint absorption does cast one, and so may join in at first.

/// `absorbing` is the problem with a channel of absorption, in which metal may grow anywhere. The
/// start is given up unless the data show solid metal.
Start from_shadow(Problem absorbing);

// Starts for samples whose complex factor is not known. A weak scatterer's samples are in
// proportion to its contrast, so only multiple scattering tells the factor from the contrast. Each
// start is first fitted with the gains held near their guess, and then with them free. The
// measurements are those of the search's problem, and must outlive the starts.

/// From the outline of the backprojection, filled with q_min.
Start from_backprojection(const std::vector<Measurement>& measurements);
/// From the leader with the gains held, after its bodies have been scaled to this multiple of
/// q_min. Unset leaves them as they are.
Start from_scaled_leader(const std::vector<Measurement>& measurements, std::optional<double> level);

} // namespace monoscat
