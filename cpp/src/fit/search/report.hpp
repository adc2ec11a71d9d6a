// What a search has tried, and what came of it.
#pragma once

#include "fit/search/score.hpp"
#include "fit/uncertainty/posterior.hpp"
#include "runtime/numbers.hpp"

#include <deque>
#include <monoscat/doubt.hpp>

namespace monoscat {

struct Outcome;

/// A problem that may explain the data.
struct Hypothesis {
  enum class Standing : std::uint8_t {
    /// Its fits may be the result.
    permitted,
    /// They may if they explain the data. Its freedom would otherwise only hide a wrong image.
    needs_proof,
    /// The settings rule it out. A fit that holds and beats the result names what they lack.
    alternative,
    /// Its fits are only evidence for the verdict.
    probe,
  };

  /// For people.
  std::string material;
  Problem problem;
  /// See Score.
  double price = 0;
  Standing standing = Standing::permitted;
  /// For an alternative: the code of its doubt, and whether a fit shows what the settings rule out.
  const char* doubt_code = nullptr;
  std::function<bool(const Outcome&)> shows_claim = nullptr;
  /// Whether its best fits go on to a fine grid.
  bool finishes = true;
  /// Whether it is that of a wide, weak object. Such a contrast cannot resonate, and its optimiser
  /// has cells and size limits of its own.
  bool wide = false;
  /// Whether it has dipoles in place of another fit's rings, and is credited for that.
  bool replaces_rings = false;
};

/// A fit of one hypothesis from one start.
struct Outcome {
  const Hypothesis* hypothesis;
  std::string start;
  /// On a coarse grid. Unset if the start led to none.
  std::optional<Fit> located;
  /// The last misfit of a start that was given up; NaN if the solver failed.
  double last_misfit = 0;
  /// Set once the outcome has led.
  std::optional<FinishedFit> finished = std::nullopt;
  double seconds = 0;
  Score score = {infinity, 0, 0};
  /// The artefact_share of the finished image, or else of the coarse one.
  double artefacts = 0;
  /// Whether the misfit is within what the errors allow on the fit's grid.
  bool explains = false;
  /// Whether this is the fit of an alternative, and shows what that claims.
  bool contradicts = false;
  /// Set if the optimiser gives its own. Otherwise Laplace's approximation serves.
  std::shared_ptr<Posterior> posterior = nullptr;

  const Problem& problem() const { return hypothesis->problem; }
  bool has(Ingredient ingredient) const { return problem().law->has(ingredient); }
  /// coarse() and last_fit() need a fit, which a start that was given up lacks.
  const Fit& coarse() const;
  const Fit& last_fit() const { return finished ? finished->fit : coarse(); }
  /// This needs a finished one.
  const FinishedFit& final() const;
  /// Whether it has a fit that may be the result.
  bool may_lead() const;
  /// Whether it explains the data without artefacts.
  bool holds() const;
};

using Hypotheses = std::vector<std::shared_ptr<const Hypothesis>>;

class Report {
public:
  /// They keep alive what the outcomes point to.
  Hypotheses hypotheses;
  /// In the order in which they were tried. Not a vector, since starts keep one as they add others.
  std::deque<Outcome> outcomes;
  /// Whether the time limit cut the search short.
  bool out_of_time = false;

  /// The outcome with the best score among those that may be the result. Null if there is none.
  const Outcome* leader() const;
  /// The best alternative that holds and beats the leader, or null.
  const Outcome* alternative() const;
  /// The farthest from the leader of the fits that hold and are about as simple. Null if none is
  /// far.
  const Outcome* rival() const;
  /// The best fit of one hypothesis, or null.
  const Outcome* best_of(const Hypothesis& hypothesis) const;
  int fit_count(const Hypothesis& hypothesis) const;

private:
  const Outcome* best_where(const std::function<bool(const Outcome&)>& counts) const;
};

} // namespace monoscat
