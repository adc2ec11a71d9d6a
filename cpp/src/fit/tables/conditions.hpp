// When a row of a search's table is worth its time.
#pragma once

#include "fit/search/search.hpp"

namespace monoscat {

inline bool unsettled(const Search& search) { return !search.settled(); }

/// While a fit of this hypothesis leads, and no alternative beats it.
Condition while_leading(const Hypothesis* hypothesis);
/// The same for any fit with its channels, whatever the law of their dispersion.
Condition while_made_like(const Hypothesis* hypothesis);
/// While no fit of this hypothesis holds.
Condition while_unproved(const Hypothesis* hypothesis);
/// The condition that `first` and `second` hold. `second` is tested only if `first` holds.
Condition both(Condition first, Condition second);

/// Whether the search is unsettled, or its leader has a peak that may be standing in for metal.
bool may_hide_metal(const Search& search);
/// Whether a richer material could gain anything: not if the leader is within the rig's errors.
bool leaves_misfit(const Search& search);
/// Whether the leader is a dielectric close enough to the data to go on from.
bool can_go_on_from_leader(const Search& search);
/// Whether the search can go on from the leader, and a richer material could gain anything.
bool is_worth_enriching(const Search& search);
/// While the leader absorbs or fails, and this law has not been tried since such a fit took the
/// lead.
Condition may_follow_another_law(const Hypothesis* law);
/// Whether the leader is near the data and free of artefacts, so that its level means something.
bool shows_a_level(const Search& search);
/// Whether the leader is in doubt, or has a peak that may resonate in place of a void.
bool may_hide_void(const Search& search);

/// Looks at each leader once, for the rings by which a plain dielectric mimics dipoles.
class DipoleScreen {
public:
  /// Whether the leader is near the data, and has such rings.
  bool may_mimic_dipoles(const Search& search);
  /// Whether the leader is in doubt, or its rings are those of TE waves.
  bool may_hide_te_waves(const Search& search);

private:
  double share_in(const Search& search);

  const Outcome* screened_ = nullptr;
  double share_ = 0;
};

} // namespace monoscat
