// What a caller asks for, checked and put in order.
#pragma once

#include "examine/references.hpp"
#include "examine/series.hpp"
#include "forward/known/known_model.hpp"
#include "runtime/progress.hpp"

#include <monoscat/settings.hpp>

namespace monoscat {

class Request {
public:
  /// Refuses settings that are invalid, or that the data do not allow. The time limit starts here.
  Request(const std::vector<Measurement>& data, Settings given, std::optional<Plan> given_plan);

  /// With the known object and the modes of the plan.
  Settings settings;
  Method method;
  std::optional<Plan> plan;
  Deadline deadline;
  /// Null where there is none, or it would change nothing.
  const KnownModel* known = nullptr;
  /// With all corrections so far.
  Series recorded;
  /// What to say about those.
  Remarks remarks = {};
  ReadReferences references = {};

  bool refined() const { return method == Method::refined; }
  bool has_sign() const { return !settings.fit.both_signs && settings.q_min != 0; }
  /// What holds the whole scatterer.
  Grid box_for(const Grid& grid) const { return known != nullptr ? known->box_with(grid) : grid; }
  /// Whether these samples go to the fit of wide objects.
  bool is_wide(const Series& series, const Grid& grid) const;

  /// Refuses a region that does not suit the data, or whose work would pass a size limit.
  void require_fits(const Grid& grid) const;
  /// The plan that the method needs for this far field, or else the caller's, if there is one.
  std::optional<Plan> plan_for(const std::optional<FarField>& data, const Grid& grid) const;
};

} // namespace monoscat
