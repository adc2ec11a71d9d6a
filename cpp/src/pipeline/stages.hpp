// The stages that `reconstruct` calls.
#pragma once

#include "examine/change.hpp"
#include "examine/default_region.hpp"
#include "fit/fit.hpp"
#include "pipeline/request.hpp"
#include "verdict/mistakes.hpp"
#include "verdict/verdict.hpp"

#include <monoscat/result.hpp>

namespace monoscat {

struct Prepared {
  Region region;
  /// Set for a wide region.
  std::optional<Pilot> pilot;
  Examined examined;
  std::optional<Plan> plan;
  /// How many samples were exactly zero.
  Index zeros;
};

/// The stages before any image: the region, the antennas, a pilot fit, and the examination.
/// Without a grid, the region is estimated.
Prepared prepare(const Request& request, const std::optional<Grid>& given);

inline FitTask task_of(const Request& request, const Examined& examined, const Grid& grid) {
  return {examined, examined.whole_far_field(), grid, request.settings, request.deadline};
}

struct EarlyDoubts {
  Doubts told;
  /// The doubts about the aperture, if the posterior of a fit will show better whether it is
  /// enough.
  Doubts waiting;
  /// As in a DataVerdict.
  std::vector<std::vector<Cure>> cures = {};
};

/// Whether the settings, the data and the region suit each other.
EarlyDoubts judge_before(const Request& request, const Prepared& prepared);

/// A request that is ready for its image.
struct Settled {
  Request request;
  Prepared prepared;
  EarlyDoubts early;
  /// The request with the second cure of its conventions, which only a fit can tell from the first.
  std::optional<Request> twin = std::nullopt;
  /// Whether that is the one which conjugates.
  bool twin_conjugates = false;
};

/// Takes the request as it is.
Settled as_stated(Request request, const std::optional<Grid>& grid);
/// First corrects all that the data prove without an image, unless the caller has stated it.
Settled settle(Request request, const std::optional<Grid>& grid);

/// An image, with the doubts about that image alone.
struct Imaged {
  Result result;
  /// Set for `refined`.
  std::optional<Fitted> fitted = std::nullopt;
};

/// One reading of the data, carried to its end. The result has all doubts and notes.
struct Attempt : Settled, Imaged {};

/// The listener is told each doubt as it arises, and may be null.
Attempt attempt(Settled settled, const std::function<void(const Doubt&)>& listener = nullptr);

/// Whether any reading but the first could be tried.
bool has_alternatives(const Settled& settled);
/// The first attempt, or that of another reading which explains the data better. `given` is the
/// caller's own request.
Attempt best_reading(Attempt first, const Request& given, const std::optional<Grid>& grid);

/// Whether an object suits the sign of q_min and the theory of a linear method. It has its factors.
Doubts judge_assumptions(const Request& request, const Examined& examined);

/// The image of an object by any method. `earlier` has the doubts so far. The examined samples have
/// their factors.
Imaged image_object(const Request& request, const Prepared& prepared, const Examined& examined,
                    const Factors& factors, const Doubts& earlier);

/// Whether the image of an object is empty; and if its fit has failed, what in the data may be why.
Doubts judge_after(const Request& request, const Examined& examined, const Grid& grid,
                   const Result& image, const Doubts& earlier);

/// The result of a fit, with its doubts and any error bars. `known` is null unless it is of a
/// change.
Result judged_fit(const Fitted& fitted, const Grid& grid, const Settings& settings,
                  const KnownModel* known, const Doubts& earlier);

/// Whether a fit has a doubt that wrong data or settings could cause, and is worth their diagnosis.
bool may_have_failed(const Result& result);

/// Gives the result the fitted antennas and a note on them, unless it has some or the rig is null.
void describe_rig(Result& result, const RigCalibration* rig);

/// The image of what has changed in a known object. There is a change for each measurement, and
/// `earlier` has the doubts so far.
Result image_flaw(const Request& request, const Prepared& prepared,
                  const std::vector<Change>& changes, const Doubts& earlier);

/// The program that the monotonicity method solves for it.
ConvexProgram program_of_flaw(const Request& request, const Prepared& prepared,
                              const std::vector<Change>& changes);

} // namespace monoscat
