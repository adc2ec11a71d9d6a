// A rig gets no more freedom than its recordings call for.
#pragma once

#include "rig/rig_fit.hpp"

namespace monoscat {

/// What any further freedom must take off the cost, beyond the price of its unknowns.
inline constexpr double least_rig_gain = 10;

/// Gains from -pi to pi in phase, for points at their stated places. There is one calibration
/// record for each wave number, and it holds the direct wave: alone, if the rig was `empty`.
RigFit fit_first_gains(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
                       bool empty, Freedom::Gains most = Freedom::Gains::two_way);

/// An empty rig's samples, with NaN for the pairs that exchange less than `edge` of what points
/// would. Those lie outside each other's beams.
ComplexMatrix within_beams(const Experiment& stated, const ComplexMatrix& samples, double edge);

/// From 0 to 1: how nearly such samples are the direct wave times a gain for each antenna.
double coherence(const Experiment& stated, const ComplexMatrix& samples);

/// Fits from these unknowns, and then frees further ones for as long as they pay. No pattern gets
/// an order that a calibration record's object has no slopes for.
RigFit fit_freely(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
                  RigUnknowns start);

/// The cost of a fit, with the price of its unknowns.
double priced_cost(const RigLayout& layout, const RigFit& fit);
/// The cost below which a fit of another freedom is better than this fit.
double goal_for(const RigLayout& layout, const Freedom& other, const RigFit& fit);

/// The order of the slopes that let such a fit go on from this freedom.
Index next_order(const RigLayout& layout, const Freedom& freedom);

} // namespace monoscat
