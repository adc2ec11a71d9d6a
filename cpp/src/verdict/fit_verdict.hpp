// The doubts about a fit. They are read from the search's report, and nothing is fitted for them.
#pragma once

#include "fit/search/report.hpp"
#include "verdict/setup_verdict.hpp"

namespace monoscat {

/// Up to this, a contrast cannot resonate, and the few cells of a wide fit can model it.
inline constexpr double highest_weak_contrast = 0.3;

/// Whether errors of the antennas may be why a fit is poor.
enum class AntennaCause : std::uint8_t {
  untried,
  /// Their gains and places were fitted too, but the data cannot show their patterns.
  tried_as_points,
  /// Their patterns too.
  tried,
  /// They or another fault of the data have a doubt of their own.
  named,
};

/// What the verdict needs to know of the experiment.
struct Circumstances {
  /// As may_be_te says.
  bool te_possible = false;
  bool limited_aperture = false;
  bool near_receivers = false;
  AntennaCause antennas = AntennaCause::untried;
  WaveKind wave_kind = WaveKind::unspecified;
};

/// The farthest from the leader of the fits that hold and are about as simple. Null if none is far.
const Outcome* find_rival(const Report& report);

Doubts judge_fit(const Report& report, const RefineSettings& settings,
                 const Circumstances& circumstances);

// What the fit of each objection says. Unset if it does not show what it claims.
std::optional<Doubt> doubt_of_low_level(const Outcome& outcome);
std::optional<Doubt> doubt_of_both_signs(const Outcome& outcome);
Doubt doubt_of_polarization();

Doubt doubt_of_time_limit(bool any_fit);

} // namespace monoscat
